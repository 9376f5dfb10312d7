"""Lower-case Latin and Cyrillic letters whose capitals look identical, and which users mix in one word."""

LATIN_HOMOGLYPHS, CYRILLIC_HOMOGLYPHS = "abekmhopctyx", "авекмнорстух"
LATIN_TO_CYRILLIC = str.maketrans(LATIN_HOMOGLYPHS, CYRILLIC_HOMOGLYPHS)
CYRILLIC_TO_LATIN = str.maketrans(CYRILLIC_HOMOGLYPHS, LATIN_HOMOGLYPHS)
