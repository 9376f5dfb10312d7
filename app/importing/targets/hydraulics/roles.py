"""The column roles of a heat network's tables, and their header patterns."""

import re
from collections.abc import Sequence

from app.importing.mapping.roles import (
    DIAMETER_UNITS,
    ELEVATION,
    FROM,
    LENGTH,
    LENGTH_UNITS,
    LOCAL_LOSS,
    NAME,
    PREDECESSOR,
    START_ELEVATION,
    START_PATTERN,
    TO,
    ColumnRole,
    HeaderVocabulary,
    RoleTerm,
)
from calc.core import units
from calc.core.text import make_translator
from calc.physics.pipe import LAYINGS
from calc.physics.pipe_sizes import find_pipe_by_dn, find_pipe_by_od

_ = make_translator("importing")

_POWER_UNITS = (units.GCAL_H, units.MEGAWATT, units.KILOWATT, units.WATT, units.MCAL_H, units.KCAL_H, units.GJ_H)
_FLOW_UNITS = (units.T_H, units.KG_S, units.KG_H, units.M3_H, units.L_S, units.M3_S)

RETURN_PATTERN = r"обратн\w*|(?<![а-я])обр\b|обратк\w*|\breturn\b|\bret\b|\b[tт]2\b|(?<=\b[dдg])2\b|\bobr\b"
_DIAMETER = r"диам|diam|\bdia\b|\b[dд]\b"
_SUPPLY_SUFFIX = r"( ?(1|[tт]1|под\w*|pod|supply))?"
_HEATING = r"отопл|вентил|\bвент\b|\bот\b|\bсо\b|\bсв\b|технолог|кондиц|завес|heating|ventil|process|air cond"
_HOT_WATER = r"гвс|горяч|(hot|tap) water|\bd?hws?\b|gvs"
_NOT_DESIGN = r"фактич|перспект|лет[нао]|доля|actual|future|summer|share|удельн|specific"
_PEAK = r"макс|max|пик|peak"
_MEAN = r"средн|(\b|гвс)ср(ед)?\b|\bср ?(час|сут|нед)|\b(mean|average|avg|sr)\b"
_NOT_HOT_WATER_ALONE = rf"{_NOT_DESIGN}|{_HEATING}|цирк|circ|схем|scheme|тип|type|сумм|всего|total|\bбез\b|\bс\b|with"

BORE = ColumnRole(
    "bore",
    _("Bore"),
    rf"([dд] ?(вн|внутр\w*|в|i|in|int|inner|vn)|bore){_SUPPLY_SUFFIX}",
    DIAMETER_UNITS,
    key="bore_mm",
    symbols=("id", "i d", "pipe id"),
    hint_pattern=rf"^(?=.*(внутр|\bвн\b|inner|internal|inside|\bint\b)).*({_DIAMETER})|\b[dд]вн\b"
    r"|(?<!nominal )\bbore\b",
)
OUTER_DIAMETER = ColumnRole(
    "outer",
    _("Outer diameter"),
    rf"([dд] ?(н|нар\w*|o|out|outer|ext|e|a|nar)|(pipe )?od){_SUPPLY_SUFFIX}( ?[xх×*] ?[stδ])?",
    DIAMETER_UNITS,
    hint_pattern=rf"^(?=.*(наруж|\bнар\b|внешн|outer|outside|external|\bext\b)).*({_DIAMETER})|\b[dд]н\b|\bod\b",
)
NOMINAL_SIZE = ColumnRole(
    "nominal",
    _("Nominal size"),
    rf"(d ?[nyuу]|д ?у|nb|nw){_SUPPLY_SUFFIX}",
    DIAMETER_UNITS,
    hint_pattern=rf"^(?=.*(условн|\bусл\b|номинал|nominal|\bnom\b)).*({_DIAMETER}|проход|размер|size|bore|width)"
    r"|\b(d[nyuу]|ду)\b|nennweite",
)
WALL = ColumnRole(
    "wall",
    _("Wall"),
    r"(s|δ|толщ(ина)?)( ?ст)?( труб\w*)?|(pipe )?thickness|thk|wt|stenka",
    DIAMETER_UNITS,
    key="pipe_wall_mm",
    symbols=("t", "e", "б"),
    hint_pattern=r"стенк|\bwall\b",
    exclude_pattern=_DIAMETER + r"|шерох|rough",
)
_PIPE_NAME_PATTERN = re.compile(r"\d ?[xх×*] ?\d|(d[nyу]|д[ун]|[øф\u2300\u2205])[ =]*\d\d", re.IGNORECASE)


def _is_size_column(cells: Sequence[str]) -> bool:
    is_standard = (
        cell.isdecimal() and (find_pipe_by_od(float(cell)) or find_pipe_by_dn(float(cell))) for cell in cells
    )
    return any(map(_PIPE_NAME_PATTERN.search, cells)) or (all(len(cell) <= 4 for cell in cells) and all(is_standard))


DIAMETER = ColumnRole(
    "diameter",
    _("Pipe or diameter"),
    rf"([dд]|диаметр|diameter|типоразмер|сортамент|размер|(pipe )?(size|dimension)|[dд] ?[xх×*] ?s){_SUPPLY_SUFFIX}"
    r"|(размер|типоразмер|сечение) труб\w*",
    DIAMETER_UNITS,
    symbols=("труба", "трубы", "трубопровод", "pipe"),
    hint_pattern=_DIAMETER,
    exclude_pattern=r"экв|equiv|расч|рекоменд|\b(min|max|мин|макс)",
    generic_pattern=rf"((тип|марка) )?труб([аы]|опровод[аы]?){_SUPPLY_SUFFIX}|(supply )?pipe(line| type| spec\w*)?",
    matches_cells=_is_size_column,
)
RETURN_PIPE = ColumnRole(
    "return",
    _("Of the return pipe"),
    r"[dд](вн|н|у|n)? ?(2|обр\w*)",
    hint_pattern=rf"^(?=.*({RETURN_PATTERN})).*({_DIAMETER}|\b[dд]\w{{1,2}}\b|bore|стенк|wall|длин|length|шерох|rough|сопр|кмс"
    r"|расход|flow|\bg2?\b|труб|pipe|состоян|status|state)",
    accepts_any_unit=True,
    is_repeatable=True,
    is_text=True,
)
ROUGHNESS = ColumnRole(
    "roughness",
    _("Roughness"),
    r"[kкδ] ?(э|e|s|экв|ш)",
    DIAMETER_UNITS,
    key="roughness_mm",
    symbols=("k", "к", "ε"),
    hint_pattern=r"шерохов|rough",
    exclude_pattern=r"относит|relative",
)
LENGTH_FACTOR = ColumnRole(
    "length_factor", _("Length factor"), r"коэф(ф|фициент)? длины|length factor", key="length_factor"
)
EQUIVALENT_LENGTH = ColumnRole(
    "equivalent_length",
    _("Equivalent length"),
    r"l ?(э|экв|e|eq)",
    LENGTH_UNITS,
    hint_pattern=r"^(?=.*(экв|equiv)).*(длин|length)",
)

HOT_WATER = ColumnRole(
    "hot_water",
    _("Hot water, mean"),
    r"q ?((гвс|гв|gvs|hw|dhw) ?(ср\w*|sr|mean|avg)|hm)",
    _POWER_UNITS,
    key="hot_water_gcal_h",
    hint_pattern=rf"^(?=.*({_MEAN})).*({_HOT_WATER})",
    exclude_pattern=rf"{_PEAK}|{_NOT_HOT_WATER_ALONE}",
)
HOT_WATER_UNSPECIFIED = ColumnRole(
    "hot_water_unspecified",
    _("Hot water, mean or peak"),
    r"q ?(гвс|гв|gvs|hw|dhw)",
    _POWER_UNITS,
    key=HOT_WATER.key,
    hint_pattern=_HOT_WATER,
    exclude_pattern=rf"{_PEAK}|{_NOT_HOT_WATER_ALONE}",
)
HOT_WATER_PEAK = ColumnRole(
    "hot_water_peak",
    _("Hot water, peak"),
    rf"q ?(гвс|гв|gvs|hw|dhw|h) ?({_PEAK})\w*",
    _POWER_UNITS,
    key=HOT_WATER.key,
    hint_pattern=rf"^(?=.*({_PEAK})).*({_HOT_WATER})",
    exclude_pattern=_NOT_HOT_WATER_ALONE,
)
LOAD_PART = ColumnRole(
    "load_part",
    _("Part of the load"),
    r"q ?(о|от|отоп|в|вент|o|ot|v|vent|ов|ov|тех\w*)( ?(max|макс))?",
    _POWER_UNITS,
    key="load_gcal_h",
    hint_pattern=_HEATING,
    exclude_pattern=rf"{_NOT_DESIGN}|{_HOT_WATER}|схем|scheme|тип|type|площад|area|объем|volume|систем[аы]$"
    r"|присоед|\bот \w",
    is_repeatable=True,
)
FLOW_PART = ColumnRole(
    "flow_part",
    _("Part of the flow"),
    r"g ?(о|от|в|вент|o|ot|v|гвс|gvs)",
    _FLOW_UNITS,
    key="flow_t_h",
    hint_pattern=rf"{_HEATING}|(сетев|теплонос).*({_HOT_WATER})",
    exclude_pattern=rf"{_NOT_DESIGN}|сумм|всего|total|\bот \w|схем|scheme|тип|type|площад|area|объем|volume"
    r"|систем[аы]$|присоед",
    is_repeatable=True,
)
LOAD = ColumnRole(
    "load",
    _("Load"),
    r"(расчетная )?(тепловая )?(нагрузка|мощность)|расход тепл(а|оты)"
    r"|(peak |design )?(heat )?(load|demand|power)|nagr\w*",
    _POWER_UNITS,
    key="load_gcal_h",
    hint_pattern=r"нагрузк|\bload\b",
    exclude_pattern=rf"{_NOT_DESIGN}|^(?!.*(сумм|всего|общ|total)).*({_HOT_WATER})",
    is_detected_by_unit=True,
)
FLOW = ColumnRole(
    "flow",
    _("Flow"),
    r"(расчетный )?расход( воды| сетевой воды| теплоносителя)?|(mass |water |volume )?flow( ?rate)?|g1?|rash?[hx]?od",
    _FLOW_UNITS,
    key="flow_t_h",
    hint_pattern=r"расход|\bflow\b",
    exclude_pattern=rf"{_NOT_DESIGN}|{_HOT_WATER}|{RETURN_PATTERN}|направл|direction",
    is_detected_by_unit=True,
)
BUILDING_HEIGHT = ColumnRole(
    "building_height",
    _("Building height"),
    r"высота|height|h ?зд",
    LENGTH_UNITS,
    key="building_height_m",
    hint_pattern=r"высот\w* (здани|зд\b|дома|систем|потреб)|building height|height of",
)
HEAD = ColumnRole(
    "head",
    _("Head of a source"),
    r"(располагаемый |расп )?напор( источника| на источнике)?|(available |source )?head",
    (units.HEAD, units.BAR, units.MEGAPASCAL, units.KILOPASCAL, units.KGF_CM2, units.ATMOSPHERE, units.METRE_WATER),
    key="available_head_m",
)


def _build_coordinate_pattern(letters: str, words: str) -> str:
    return rf"((координата|coord\w*|position|pos|point) )?([{letters}]|{words})( ?(coord\w*|position|pos|коорд\w*))?"


_X, _Y = _build_coordinate_pattern("xх", "east(ing)?|восток"), _build_coordinate_pattern("yу", "north(ing)?|север")
_START_MARKER, _END_MARKER = rf"(1|н|({START_PATTERN})\w*)", r"(2|к|кон\w*|end|to)"
START_X = ColumnRole(
    "start_x", _("X of the start"), rf"{_X} ?{_START_MARKER}|{_START_MARKER} {_X}", LENGTH_UNITS, key="x_m"
)
START_Y = ColumnRole(
    "start_y", _("Y of the start"), rf"{_Y} ?{_START_MARKER}|{_START_MARKER} {_Y}", LENGTH_UNITS, key="y_m"
)
X = ColumnRole("x", _("X, east"), rf"({_END_MARKER} )?{_X}( ?{_END_MARKER})?", LENGTH_UNITS, key="x_m")
Y = ColumnRole("y", _("Y, north"), rf"({_END_MARKER} )?{_Y}( ?{_END_MARKER})?", LENGTH_UNITS, key="y_m")
LONGITUDE = ColumnRole("longitude", _("Longitude"), r"(долгота|lon|long|lng|longitude)( (°|deg|град\w*))?", key="x_m")
LATITUDE = ColumnRole("latitude", _("Latitude"), r"(широта|lat|latitude)( (°|deg|град\w*))?", key="y_m")

_ANY_PREFIX = r"(.* )?"
_NOT_NEGATED = r"(?!.*\b(не|not|no)\b)"
_GENERIC_HEADER = r"тип|вид|признак|назначение|type|kind"
CLOSED_PATTERN = (
    r"закрыт|перекрыт|отключ|выключ|\b(закр|откл|выкл)\b|неактив|closed|shut|\boff\b|disabled|inactive|out of"
)
OPEN_PATTERN = (
    r"открыт|включ|\b(откр|вкл)(?! ?\w)|в работе|работает|\bактив|\bopen|^on(?! \w)\b|enabled|\bactive"
    r"|in service|in use|operati(onal|ng)$"
)
STATE = ColumnRole(
    "state",
    _("Open or closed"),
    r"(состояние|статус|положение|режим)( (участка|задвижки|арматуры|работы|трубы|потребителя|узла|под\w*( \w+)*))?"
    r"|(pipe |valve |initial |operating )?(status|state)|задвижка|valve( position)?|operati(onal|ng)|sost\w*"
    r"|(участок |задвижка )?(закрыт|перекрыт|отключен|выключен|открыт|включен|активен)[аоы]?|в работе|работает"
    r"|закр|откл|выкл|откр|вкл|(is |valve )?(closed|shut|on|off|disabled|inactive|out of service"
    r"|open|opened|enabled|active|in service|in use)",
    key="closed",
    terms=(
        RoleTerm(
            "open",
            _("open"),
            rf"{_NOT_NEGATED}((задвижка |valve )?(откр(ыт[аоы]?)?|вкл(ючен[аоы]?)?|open(ed)?|on)|в работе"
            r"|работает|рабоч\w+"
            r"|в эксплуатации|действу\w+|сущ(еств\w+)?|проект\w*|нов\w+|подключен[аоы]?|active|enabled|existing|new"
            r"|planned|in (service|use|operation))",
        ),
        RoleTerm(
            "closed",
            _("closed"),
            rf"{_NOT_NEGATED}{_ANY_PREFIX}(закр(ыт[аоы]?)?|перекрыт[аоы]?|откл(ючен[аоы]?)?|выкл(ючен[аоы]?)?|заглушен[аоы]?"
            r"|демонтирован[аоы]?|выведен[аоы]?|closed|shut|off|inactive|disabled|isolated|abandoned)( .*)?"
            r"|не (в работе|работает|действует|используется)|недейств\w+|out of (service|use)|not in (service|use)",
            is_significant=True,
        ),
    ),
    generic_pattern=_GENERIC_HEADER,
)
_PIPELINE_SUFFIX = r"( (трубопровод|труба|линия|магистраль|pipe|line))?"
LINE_TYPE = ColumnRole(
    "line",
    _("Supply or return"),
    r"под(ача|ающий)? ?/? ?обр\w*|supply ?(/|or)? ?return",
    key="line",
    terms=(
        RoleTerm(
            "supply",
            _("supply"),
            rf"(п|под|подач\w*|подающ\w*|прям\w*|[tт] ?1|s|supply|flow|feed|vl){_PIPELINE_SUFFIX}",
        ),
        RoleTerm(
            "return",
            _("return"),
            rf"(о|обр|обратн\w*|обратк\w*|[tт] ?2|r|ret|return|rl){_PIPELINE_SUFFIX}",
            is_significant=True,
        ),
        RoleTerm("other", _("another network"), rf"([tт] ?[3-9]|гвс|dhw){_PIPELINE_SUFFIX}", is_significant=True),
        RoleTerm(
            "both", _("both"), r"об[ае]|both|[tт]1 ?[/+]? ?[tт]2|под\w* ?[/+и] ?обр\w*|supply ?(/|\+|and) ?return"
        ),
    ),
    generic_pattern=rf"({_GENERIC_HEADER})( (труб\w*|линии|сети))?|лини[яи]|трубопровод|труба|нитка|контур"
    r"|система|направление"
    r"|(line|pipe)( type)?|side|circuit|system|service|direction|layer|слой",
)
LAYING = ColumnRole(
    "laying",
    _("Laying"),
    r"installation( type| method)?|prokl\w*",
    key="laying",
    hint_pattern=r"проклад|укладк|laying",
    exclude_pattern=r"глубин|depth|длин|length",
    terms=(
        RoleTerm(
            "above_ground",
            LAYINGS["above_ground"],
            rf"{_ANY_PREFIX}(надз\w*|назем\w*|воздуш\w*|эстакад\w*|на опорах"
            r"|above( ?ground)?|over(head|ground)|aerial)( .*)?",
            is_significant=True,
        ),
        RoleTerm(
            "buried",
            LAYINGS["buried"],
            rf"{_ANY_PREFIX}(бе[сз] ?кан\w*|б/кан\w*|б/к|бк|в грунте|в земле"
            r"|buried|(channel|duct) ?less|in (the )?soil)( .*)?",
            is_significant=True,
        ),
        # In a basement or a tunnel the pipe lies on supports, out of the soil and the weather, as in a channel.
        RoleTerm(
            "channel",
            LAYINGS["channel"],
            rf"{_ANY_PREFIX}(кан|канал\w*|лот(ок|к\w+)|подвал\w*|т[оу]ннел\w*|channel|duct|culvert|tunnel"
            r"|basement)( .*)?",
        ),
    ),
    generic_pattern=_GENERIC_HEADER,
)
CONNECTION = ColumnRole(
    "connection",
    _("Connection"),
    r"(схема|тип|вид|способ)? ?(присоединени[ея]|подключени[ея])( (потребителя|систем\w+|со|отопления)){0,2}|схема"
    r"|connection( type| scheme)?|type of connection|heat exchanger|теплообменник|независим\w+( схема)?",
    key="connection",
    terms=(
        RoleTerm(
            "heat_exchanger",
            _("heat exchanger"),
            rf"{_NOT_NEGATED}{_ANY_PREFIX}(незав\w*|теплообм\w*|пто|(heat ?)?exchanger|hx|hex|indirect"
            r"|independent)( .*)?",
            is_significant=True,
        ),
        RoleTerm(
            "direct",
            _("direct"),
            rf"{_NOT_NEGATED}{_ANY_PREFIX}(зав|завис\w*|(без)?элеват\w*|непосред\w*|прям\w+|смешени\w+|direct"
            r"|dependent)( .*)?",
        ),
    ),
    generic_pattern=_GENERIC_HEADER,
)
SOURCE_PATTERN = r"(is )?(source|источник( тепла)?)"
NODE_KIND = ColumnRole(
    "kind",
    _("Kind of node"),
    r"(тип|вид) (узла|объекта|точки)|(node |point )(type|kind)|role|роль|источник( тепла)?|is source",
    terms=(
        RoleTerm(
            "source",
            _("source"),
            r"(источник\w*|котельн\w+|тэц|грэс|ртс|source|(heat(ing)? |boiler |power )?plant|heat source|producer"
            r"|boiler( house)?|chp)( .*)?",
            is_significant=True,
        ),
        RoleTerm(
            "other",
            _("not a source"),
            r"(потребител|абонент|здани|дом|жил|уз[ел]|камер|тепловая камера|[тy]к\b|ут\b|разветв|тройник|[ци]тп|задвиж"
            r"|consumer|customer|building|house|load|demand|sink|junction|node|fork|tee|chamber|substation|valve).*",
        ),
    ),
    generic_pattern=rf"{_GENERIC_HEADER}|source",
)


def _has_route_cells(cells: Sequence[str]) -> bool:
    """Return whether any of `cells` has a turn followed by a leg, or vertices, unlike the name or number of a main."""
    return any(
        re.match(r"[\d\s.,мm]*[лпlr] ?[\d.,]+[°\s]+\d|\(-?[\d.,]+ -?\d.*\) ?\(", cell, re.IGNORECASE) for cell in cells
    )


ROUTE = ColumnRole(
    "route",
    _("Route"),
    r"route vertices|legs and turns|плечи и повороты",
    key="route",
    gives_length=True,
    is_text=True,
    generic_pattern=r"route|alignment|legs|turns|bends|geometry|трасса|трассировка|повороты|углы поворота|геометрия",
    matches_cells=_has_route_cells,
)

SIZE_ROLES = (BORE, OUTER_DIAMETER, NOMINAL_SIZE, DIAMETER)
DEMAND_ROLES = (LOAD, LOAD_PART, FLOW, FLOW_PART, HOT_WATER, HOT_WATER_PEAK, HOT_WATER_UNSPECIFIED)

VOCABULARY = HeaderVocabulary(
    (
        *(FROM, TO, NAME, PREDECESSOR, RETURN_PIPE, LENGTH, BORE, OUTER_DIAMETER, NOMINAL_SIZE, WALL, DIAMETER),
        *(HOT_WATER, HOT_WATER_PEAK, HOT_WATER_UNSPECIFIED),
        *(LOAD_PART, FLOW_PART, LOAD, FLOW, START_ELEVATION, ELEVATION, BUILDING_HEIGHT),
        *(
            STATE,
            LINE_TYPE,
            LAYING,
            ROUTE,
            CONNECTION,
            NODE_KIND,
            HEAD,
            ROUGHNESS,
            LENGTH_FACTOR,
            EQUIVALENT_LENGTH,
            LOCAL_LOSS,
        ),
        *(X, Y, START_X, START_Y, LONGITUDE, LATITUDE),
    ),
    significant_pattern=rf"{_DIAMETER}|\b[dд]([\dhsв]|вн\w+|под\w*|max|min)\b|nps|калибр|сечени|размер|size|bore|радиус|radius|стенк|wall"
    r"|durchmesser|зарастан|шерох|rough|сопротивл|нагр|load|demand|power|мощн|расход|flow|потреблен|consum[pe](?!r)"
    rf"|\b[qg]\w{{0,4}}\b(?<!guid)(?<!gid)(?<!geom)(?<!group)|\bтепло\b|\bheat\b|{_HOT_WATER}|отопл|вентил|состоян|статус"
    rf"|status|state|{CLOSED_PATTERN}|{OPEN_PATTERN}|задвиж|резерв|standby|{RETURN_PATTERN}|подающ|supply|^(лини[яи]|line)$|ниток"
    r"|(кол\w*|число) (во )?труб|number of pipes|parallel|высот|height|отметк|elevation|присоедин|подключ"
    r"|^[teкk]$|fitting|mdot|кал/ч|cal/h|\b[kmкм](w|вт)\b|\b[tт]/[hч]|kg/[sh]|кг/[сч]|btu|gpm",
    ignorable_pattern=r"^(?!(расчетная |тепловая |heat |peak |design )*(нагрузк|load|demand)).*(потер"
    r"|(?<!local )(?<!minor )loss"
    r"|утеч|подпит|leak|изол|insul|оболоч|кожух|casing|jacket|температ|\btemp|давлен|pressure|напор|\bhead\b|скорост"
    r"|veloc|speed|шайб|сопл|orifice|время|\btime|\bгод|year|annual|стоимост|cost|материал|material|\bдата|\bdate"
    r"|площад|\barea|объем|канала|глубин|depth|сч[её]тчик|прибор|meter(ed)?$(?<!diameter))",
)
