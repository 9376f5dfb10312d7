"""Read the Compound File container of XLS workbooks ([MS-CFB]), whose records calamine does not expose."""

import struct
from collections.abc import Sequence

_END_OF_CHAIN, _FAT_SECTOR = 0xFFFFFFFE, 0xFFFFFFFD
_DIRECTORY_ENTRY = struct.Struct("<64sHBB3I36xII4x")  # name, name size, type, colour, three links, first sector, size
_MINI_STREAM_CUTOFF, _MINI_SECTOR_SIZE, _STREAM_TYPE = 4096, 64, 2


def read_streams(data: bytes, requested_names: Sequence[str]) -> dict[str, bytes]:
    """Return the streams of `data` whose case-folded names are in `requested_names`.

    A corrupt file may raise any exception.
    """
    sector_size = {9: 512, 12: 4096}[data[30]]
    first_directory_sector, first_mini_fat_sector, next_difat_sector = struct.unpack_from("<I8xI4xI", data, 48)
    body = data[sector_size:]
    fat_sectors = list(_unpack_uint32s(data[76:512]))
    while next_difat_sector < _FAT_SECTOR:
        *more_sectors, next_difat_sector = _unpack_uint32s(
            body[next_difat_sector * sector_size : (next_difat_sector + 1) * sector_size]
        )
        fat_sectors += more_sectors
        if len(fat_sectors) > len(data) // sector_size + 512:
            raise ValueError("the list of tables runs in a circle")
    fat = _unpack_uint32s(
        b"".join(
            body[sector * sector_size : (sector + 1) * sector_size] for sector in fat_sectors if sector < _FAT_SECTOR
        )
    )
    entries = list(_DIRECTORY_ENTRY.iter_unpack(_read_chain(body, sector_size, fat, first_directory_sector)))
    streams: dict[str, bytes] = {}
    for raw_name, name_size, entry_type, *_links, first_sector, length in entries:
        name = raw_name[: max(name_size - 2, 0)].decode("utf-16-le", "replace").casefold()
        if entry_type != _STREAM_TYPE or name not in requested_names or name in streams:
            continue
        if length < _MINI_STREAM_CUTOFF:
            mini_fat = _unpack_uint32s(_read_chain(body, sector_size, fat, first_mini_fat_sector))
            content = _read_chain(
                _read_chain(body, sector_size, fat, entries[0][-2]), _MINI_SECTOR_SIZE, mini_fat, first_sector
            )
        else:
            content = _read_chain(body, sector_size, fat, first_sector)
        if len(content) < length:
            raise ValueError("the stream is cut off")
        streams[name] = content[:length]
    return streams


def _unpack_uint32s(data: bytes) -> tuple[int, ...]:
    return struct.unpack(f"<{len(data) // 4}I", data)


def _read_chain(body: bytes, sector_size: int, fat: Sequence[int], sector: int) -> bytes:
    chunks = []
    while sector != _END_OF_CHAIN:
        chunks.append(body[sector * sector_size : (sector + 1) * sector_size])
        if len(chunks) > len(body) // sector_size + 1:
            raise ValueError("the chain runs in a circle")
        sector = fat[sector]
    return b"".join(chunks)
