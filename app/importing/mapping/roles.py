"""Column roles, the matching of headers to roles, and the roles common to all networks."""

import re
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from typing import NamedTuple

from app.importing.mapping.header_text import (
    complete_truncated_header,
    match_unit,
    normalize_words,
    parse_unit,
    split_header,
)
from calc.core import units
from calc.core.text import TextLike, TranslatableText, make_translator
from calc.core.units import Unit

_ = make_translator("importing")

LENGTH_UNITS = (units.METRE, units.KILOMETRE, units.CENTIMETRE, units.MILLIMETRE)
DIAMETER_UNITS = (units.MILLIMETRE, units.CENTIMETRE, units.METRE)
EXACT_MATCH, HINT_MATCH, UNIT_MATCH = 3, 2, 1
_TRAILING_SYMBOL_PATTERN = re.compile(r" (l|d|q|g|z|h|k|i|σ?[ζξ])( ?(вн|в|э|зд|in|e|b))?$")


class RoleTerm(NamedTuple):
    """Declare one value of a categorical column.

    With `is_significant`, a column that contains it is never ignored silently.
    """

    meaning: str
    label: TextLike
    pattern: str
    is_significant: bool = False


@dataclass(frozen=True, eq=False)
class ColumnRole:
    """Declare what a column can contain.

    `name` identifies the role on the command line. It fills the input column `key`, in the first of `units`.

    Patterns match the output of `normalize_words`. A header has the role if `header_pattern` matches all of it or, with
    lower confidence, if `hint_pattern` occurs in it and `exclude_pattern` does not. A header among `symbols` matches
    only if one of `units` follows it.
    """

    name: str
    label: TranslatableText
    header_pattern: str
    units: tuple[Unit, ...] = ()
    _: KW_ONLY
    key: str = ""
    symbols: tuple[str, ...] = ()
    hint_pattern: str = ""
    exclude_pattern: str = ""
    is_detected_by_unit: bool = False  # the unit alone identifies the role, whatever the header
    accepts_any_unit: bool = False
    is_repeatable: bool = False  # several columns may have it
    is_text: bool = False
    gives_length: bool = False  # a table that has it needs no column of lengths
    terms: tuple[RoleTerm, ...] = ()
    generic_pattern: str = ""  # headers that have the role if the cells contain its terms or satisfy `matches_cells`
    matches_cells: Callable[[Sequence[str]], bool] | None = None

    @property
    def is_numeric(self) -> bool:
        return not (self.is_text or self.terms)

    def find_term(self, words: str) -> RoleTerm | None:
        """Return the first term whose pattern matches all of `words`, or None."""
        return next((term for term in self.terms if re.fullmatch(term.pattern, words)), None)


class HeaderMatch(NamedTuple):
    """Hold the role matched to a header. `unit_text` is the unit as written in the header, or ""."""

    role: ColumnRole | None
    strength: int
    unit_text: str


class HeaderVocabulary:
    """Match headers to a module's `roles`, which are tried in order.

    A header with no role may affect the result if `significant_pattern` occurs in it and `ignorable_pattern` does not.
    """

    def __init__(self, roles: Sequence[ColumnRole], significant_pattern: str, ignorable_pattern: str) -> None:
        self.roles, self._significant_pattern, self._ignorable_pattern = (
            tuple(roles),
            significant_pattern,
            ignorable_pattern,
        )
        self.match_header = lru_cache(maxsize=4096)(self._match_header)

    def find_role(self, header: str) -> ColumnRole | None:
        return self.match_header(header).role

    def find_generic_roles(self, header: str) -> list[ColumnRole]:
        """Return the roles whose `generic_pattern` matches the name in `header`."""
        words = normalize_words(split_header(header)[0])
        return [role for role in self.roles if role.generic_pattern and re.fullmatch(role.generic_pattern, words)]

    def is_ignorable(self, header: str) -> bool:
        return bool(re.search(self._ignorable_pattern, normalize_words(header)))

    def is_significant(self, header: str) -> bool:
        """Return whether the name or unit in `header` suggests that the column affects the result."""
        header = complete_truncated_header(header)
        name, unit_text = split_header(header)
        has_identifying_unit = any(
            role.is_detected_by_unit and match_unit(unit_text, role.units) for role in self.roles
        )
        is_size = parse_unit(unit_text) is units.MILLIMETRE
        has_match = (
            has_identifying_unit
            or is_size
            or re.search(self._significant_pattern, normalize_words(name if parse_unit(unit_text) else header))
        )
        return bool(has_match) and not self.is_ignorable(header)

    def _match_header(self, header: str) -> HeaderMatch:
        name, unit_text = split_header(complete_truncated_header(header))
        if unit_text in ("", "-", "–", "—") or not header:
            return self._find_best_match(normalize_words(name), "")
        name_match = self._find_best_match(normalize_words(name), unit_text)
        if parse_unit(unit_text):
            return name_match
        # In "Diameter (outer)" the brackets contain part of the name; in "Length (feet)", an unsupported unit.
        full_match = self._find_best_match(normalize_words(header), "")
        is_name = full_match.role and (
            full_match.strength == EXACT_MATCH or full_match.role is not name_match.role or not full_match.role.units
        )
        return full_match if is_name else name_match

    def _find_best_match(self, words: str, unit_text: str) -> HeaderMatch:
        forms = {words, _TRAILING_SYMBOL_PATTERN.sub("", words)}
        allowed_roles = [
            role for role in self.roles if not (role.exclude_pattern and re.search(role.exclude_pattern, words))
        ]
        if re.search(self._ignorable_pattern, words):
            allowed_roles = []
        exact_roles = [role for role in self.roles if words in role.symbols and match_unit(unit_text, role.units)]
        exact_roles += [role for role in self.roles if any(re.fullmatch(role.header_pattern, form) for form in forms)]
        hinted_roles = [role for role in allowed_roles if role.hint_pattern and re.search(role.hint_pattern, words)]
        is_unit = parse_unit(unit_text) is not None
        unit_roles = [role for role in allowed_roles if role.is_detected_by_unit and is_unit]
        for strength, candidates in ((EXACT_MATCH, exact_roles), (HINT_MATCH, hinted_roles), (UNIT_MATCH, unit_roles)):
            for role in candidates:
                if not is_unit or role.accepts_any_unit or match_unit(unit_text, role.units):
                    return HeaderMatch(role, strength, unit_text)
        return HeaderMatch(exact_roles[0], EXACT_MATCH, unit_text) if exact_roles else HeaderMatch(None, 0, unit_text)

    def parse_field_name(self, field: str) -> tuple[ColumnRole, Unit | None] | None:
        """Parse a command-line `field`, such as "length", "length_m" or "load_kw", into its role and unit.

        Return None if it is unknown.
        """
        for name, unit_text in ((field.strip(), ""), split_header(field)):
            for role in self.roles:
                if role.name == name and (not unit_text or match_unit(unit_text, role.units)):
                    return role, match_unit(unit_text, role.units)
        header_match = self.match_header(field)
        return (
            (header_match.role, match_unit(header_match.unit_text, header_match.role.units))
            if header_match.role
            else None
        )


_NAME_PREFIX = r"((наименование|название|имя|номер|код|№|id|name) )?"
_RUSSIAN_NODE_WORD = r"(уз(ел|ла)|точк[аи]|камер[аы]|колод(ец|ца))"
_ENGLISH_NODE_SUFFIX = r"( ?(node|junction|point|vertex|manhole))?( ?(id|name|no))?"
START_PATTERN = r"начал|\bнач\b|\bstart|\bbegin|\bfrom\b|upstream"
END_PATTERN = r"конц[ае]|\bкон(ец|ечн\w+)?\b|\bend\b|\bto\b|downstream"

FROM = ColumnRole(
    "from",
    _("From"),
    rf"{_NAME_PREFIX}(({_RUSSIAN_NODE_WORD} )?(начал[оа]|нач(альн\w+)?)( {_RUSSIAN_NODE_WORD})?( участка| уч"
    r"| трубы| трубопровода)?"
    rf"|(от|из)( {_RUSSIAN_NODE_WORD})?|откуда|{_RUSSIAN_NODE_WORD} ?(1|от)|{_RUSSIAN_NODE_WORD} [аa])"
    r"|участок (от|начало)"
    rf"|(from|start|begin|beginning|starting|upstream|inlet|source){_ENGLISH_NODE_SUFFIX}|node ?(from|1|start"
    r"|a)|nachalo|nach|von",
    key="from",
    is_text=True,
)
TO = ColumnRole(
    "to",
    _("To"),
    rf"{_NAME_PREFIX}(({_RUSSIAN_NODE_WORD} )?кон(ец|ца|ечн\w+)?( {_RUSSIAN_NODE_WORD})?( участка| уч| трубы"
    r"| трубопровода)?"
    rf"|до( {_RUSSIAN_NODE_WORD})?|куда|{_RUSSIAN_NODE_WORD} ?(2|до)|{_RUSSIAN_NODE_WORD} [бb])"
    r"|участок (до|конец)"
    rf"|(to|end|ending|downstream|outlet|target){_ENGLISH_NODE_SUFFIX}|node ?(to|2|end|b)|kone(c|ts)|kon",
    key="to",
    is_text=True,
)
PREDECESSOR = ColumnRole(
    "prior",
    _("Section before"),
    r"((№|номер|id|код) )?(пред(ыдущ\w+|шествующ\w+)?|родител\w+|питающ\w+)( участ\w+| уч| уз\w+| труб\w+)?"
    r"|(prior|prev|previous|parent|preceding|predecessor|fed (by|from))( ?(pipe|section|node))?( ?(id|no))?"
    r"|upstream (pipe|section)( id| no)?",
    is_text=True,
)
_MIN_PIPE_SIZE_MM = 15


def _is_name_column(cells: Sequence[str]) -> bool:
    """Return whether the `cells` of a "Pipe" column are names or row numbers rather than sizes."""
    numbers = sorted({int(match[0]) for cell in cells if (match := re.search(r"(?<![\d.,])\d{1,9}(?![\d.,])", cell))})
    if not numbers:
        return not any(re.search(r"\d", cell) for cell in cells)
    return numbers[0] < _MIN_PIPE_SIZE_MM or numbers[-1] - numbers[0] == len(numbers) - 1 > 0


NAME = ColumnRole(
    "name",
    _("Name or number"),
    r"(№№?|n|nn|no|nr|#)( ?п ?/? ?п)?|id|name|label|наименование|название|имя|номер|код|обозначение|адрес\w*( .*)?"
    r"|((№№?|n|номера?|наименование|название|имя|код|обозначение|id) ?)?(расч\w* )?(участ(ок|ка|ков|ки)|уч( ка)?"
    r"|уз(ел|ла|лов|лы)( ввода| подключения)?|потребител[ьяи]|абонента?|здани[ея]|объекта?"
    r"|точк[аи]|колод(ец|ца)|камер[аы])"
    r"|(section|segment|reach|link|node|junction|consumer|customer|building|point|manhole)( ?(id|name|no|number))?"
    r"|(pipe|line|duct|edge) ?(id|name|no|number)|address|начало конец|from to|от до|uzel|naim\w*|nazv\w*|adres",
    is_repeatable=True,
    is_text=True,
    generic_pattern=r"труба|трубопровод|воздуховод|pipe|pipeline|duct",
    matches_cells=_is_name_column,
)
LENGTH = ColumnRole(
    "length",
    _("Length"),
    r"(длина|протяженность)( участка| трубы| трубопровода| воздуховода)?( по плану)?|(pipe |section |duct )?length"
    r"|l( ?уч)?|len|dlina|метры|метраж",
    LENGTH_UNITS,
    key="length_m",
    hint_pattern=r"длина|протяж|\blen(g|gt|gth)?\b|distance|расстояние",
    exclude_pattern=r"экв|привед|коэф|однотруб|equiv|reduced|effective|factor|total|cumul|от источ"
    r"|from source|served|ввода",
)
_ELEVATION_PATTERN = r"отметк|\bотм\b|elevation|\belev\b|altitude|ground level|otmetka"
_NON_GROUND_LEVEL_PATTERN = r"лотк|шелыг|\bдна\b|\bоси\b|воды|верх|низ|invert|crown|water|roof|top"
START_ELEVATION = ColumnRole(
    "start_elevation",
    _("Elevation of the start"),
    r"z ?(1|н|нач)",
    LENGTH_UNITS,
    key="elevation_m",
    hint_pattern=rf"^(?=.*({_ELEVATION_PATTERN}|земли|\bz\b)).*({START_PATTERN})",
    exclude_pattern=_NON_GROUND_LEVEL_PATTERN,
)
ELEVATION = ColumnRole(
    "elevation",
    _("Elevation"),
    r"(геодезическая )?(отметка|отм)( земли)?( узла)?|(ground )?elevation|ground level|z( ?(2|к|кон|end))?|h ?geo",
    LENGTH_UNITS,
    key="elevation_m",
    hint_pattern=rf"{_ELEVATION_PATTERN}|земли|геодез",
    exclude_pattern=rf"{_NON_GROUND_LEVEL_PATTERN}|{START_PATTERN}",
)
LOCAL_LOSS = ColumnRole(
    "local_loss",
    _("Local losses"),
    r"местные (сопротивления|потери)|(сумма |sum (of )?)?(σ|\u2211)? ?([ζξ]|zeta|дзета)|kms"
    r"|(sum of )?(local|minor) ?loss(es)?( coeff?\w*)?|loss coeff?\w*"
    r"|(sum (of )?|σ ?|\u2211 ?|total )k|k (value|factor|sum|total)s?|(fittings?|resistance) (k|coeff?\w*)",
    key="local_loss",
    hint_pattern=r"\bкмс\b|\bк м с\b|местн\w* сопр|[ζξ]|\bzeta\b|(verlust|widerstands)beiwert",
    exclude_pattern=r"экв|длин|доля",
)
