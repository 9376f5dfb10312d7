"""Build ZuluThermo exports: small ones object by object, and a generated town."""

import io
import random
import zipfile
from collections import defaultdict
from itertools import count

import shapefile

LAYER_NAMES = {1: "Источник", 2: "Узел", 3: "Потpебитель", 4: "Насосная станция", 5: "Задвижка", 6: "Участки", 8: "ЦТП"}
ORIGIN = (5000, 7000)


class ExportBuilder:
    """Collect objects at plan coordinates (m), and write them as one shapefile for each `ZType`."""

    def __init__(self):
        self.objects, self._ids = defaultdict(list), count(1)

    def add_object(self, object_type, *points, **fields):
        record = {"Sys": next(self._ids), "ZType": object_type, "ZMode": 1} | fields
        self.objects[object_type].append(([(ORIGIN[0] + x, ORIGIN[1] + y) for x, y in points], record))

    def add_source(self, point, name="Котельная", **fields):
        defaults = {"Name": name, "H_geo": 100, "T1_r": 95, "H_ras": 30, "H_obr": 130, "Qo_r": 99}
        self.add_object(1, point, **defaults | fields)

    def add_consumer(self, point, name="Дом", load=0.5, **fields):
        defaults = {"Name": name, "H_geo": 102, "Hzdan": 15, "Qo_r": load, "T1_r": 95, "T2_r": 70}
        self.add_object(3, point, **defaults | fields)

    def add_section(self, start, end, **fields):
        defaults = {"L": 100, "Dpod": 0.15, "Dobr": 0.15, "Ke_pod": 1, "Kz_pod": 1.2, "Proklad": "Надземная"}
        self.add_object(6, start, end, **defaults | fields)

    def build_files(self, section_field_count=0):
        """Return file contents by name. Result fields pad the sections to `section_field_count` fields."""
        files = {}
        for object_type, objects in self.objects.items():
            streams = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
            is_text = {key: isinstance(value, str) for _points, record in objects for key, value in record.items()}
            padding_count = max(section_field_count - len(is_text), 0) if object_type == 6 else 0
            with shapefile.Writer(**streams, encoding="cp1251") as writer:
                for key, has_text in is_text.items():
                    writer.field(key.ljust(10, "_"), *(("C", 60) if has_text else ("N", 18, 6)))
                for index in range(padding_count):
                    writer.field(f"Result{index}", "C", 38)
                for points, record in objects:
                    writer.line([points]) if len(points) > 1 else writer.point(*points[0])
                    values = [record.get(key, "" if has_text else None) for key, has_text in is_text.items()]
                    writer.record(*values, *["12.345"] * padding_count)
            name = LAYER_NAMES.get(object_type, f"Тип {object_type}")
            files |= {f"{name}.{suffix}": stream.getvalue() for suffix, stream in streams.items()}
            files[f"{name}.cpg"] = b"1251"
        return files

    def write_archive(self, path, section_field_count=0):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in self.build_files(section_field_count).items():
                archive.writestr(name, data)
        return path


def build_town(section_count, source_count, seed=0):
    """Build `source_count` random trees with repeated names and `section_count` sections in all."""
    builder, rng = ExportBuilder(), random.Random(seed)
    for source_index in range(source_count):
        junctions = [(0, 400 * source_index)]
        builder.add_source(junctions[0], f"Котельная {source_index + 1}")
        for index in range(1, section_count // source_count + 1):
            point = (10 * index, 400 * source_index + rng.uniform(0, 300))
            builder.add_section(*rng.sample([rng.choice(junctions), point], 2), L=rng.randint(10, 90))
            if index % 2:
                junctions.append(point)
                builder.add_object(2, point, Name=rng.choice(["ТК", ""]), H_geo=101)
            else:
                builder.add_consumer(point, load=0.02)
    return builder
