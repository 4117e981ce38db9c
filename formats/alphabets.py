"""Which Latin code page a few names are in.

Detectors count letters, so they need whole sentences, and read Plzeň as "Plzeò". A name can still be told by
its spelling: every accent must belong to one language, and stand where that language puts it.
"""

import re
from typing import NamedTuple

WESTERN, CENTRAL, TURKISH = "cp1252", "cp1250", "cp1254"
DOTLESS = "\N{LATIN SMALL LETTER DOTLESS I}"
VOWEL, CONSONANT = "[aeiouyáéíóúý]", "[b-df-hj-np-tv-xzç]"
WORD = re.compile(rb"[A-Za-z\x81\x83\x86-\x90\x98-\x9f\xa1-\xa6\xa8-\xaa\xac\xae\xaf\xb1-\xb3\xb5-\xff]+")
"""Letters, and the bytes that are a letter in one of the code pages."""
MOST_WORDS, LONGEST_WORD, ENOUGH = 2000, 60, 0.75


class Language(NamedTuple):
    """`letters` are those beyond ASCII. `never` is a pattern that its words hardly ever have."""

    code_page: str
    letters: str
    never: str = "$^"

    def spells(self, word: bytes) -> bool:
        text = word.decode(self.code_page, "replace")
        if len(text) > 1 and not (re.search("[A-Za-z]", text) and (text[1:].islower() or text.isupper())):
            return False
        text = text.replace("İ", "i").lower()
        return all(x.isascii() or x in self.letters for x in text) and not re.search(self.never, text)


CZECH = Language(CENTRAL, "áčďéěíňóřšťúůýž", f"^[ěůý]|{VOWEL}[ěůý]")
SLOVAK = Language(CENTRAL, "áäčďéíĺľňóôŕšťúýž", f"^ý|{VOWEL}ý|ľ[eií]")
POLISH = Language(CENTRAL, "ąćęłńóśźż", "^[ąęń]|[aeouy][ąę]|[ćńśź][aeiouy]")
SLOVENE_AND_CROATIAN = Language(CENTRAL, "čćđšž")
LANGUAGES = (
    Language(WESTERN, "äåéöüß"),  # German, Swedish, Finnish
    Language(WESTERN, "éëïöü"),  # Dutch
    Language(WESTERN, "àâçéèêëîïôœûüÿ", f"[èê](?!{CONSONANT}{{1,3}}[eé]|[st]s?$)|œ[^iu]|à.|[jk][âîç]"),
    Language(WESTERN, "àèéìòù", "[àèìòù].|[aeo][àèìòù]"),  # Italian
    Language(WESTERN, "áéíñóúü", f"ñ(?!{VOWEL})|{CONSONANT}ñ"),  # Spanish
    Language(WESTERN, "àçéèíïòóúü", f"^è|è({VOWEL}|$)|[aeo]ò|ò$|[kwz]"),  # Catalan
    Language(WESTERN, "àáâãçéêíóôõúºª", "õ(?!e)|ã[^eos]|[ºª].|[jkwy][âêç]|[kwy]|cz"),  # Portuguese
    Language(WESTERN, "åæéø", "ø[aeiouéí]|æ$"),  # Danish, Norwegian
    Language(WESTERN, "äõöüšž", "yõ|õ$"),  # Estonian
    Language(
        TURKISH, f"çğ{DOTLESS}öşü",
        f"^ğ|{CONSONANT}ğ|^{CONSONANT}{{2}}|[eio]{CONSONANT}*{DOTLESS}|{DOTLESS}{CONSONANT}*o|[qwx]",
    ),
    CZECH,
    SLOVAK,
    POLISH,
    SLOVENE_AND_CROATIAN,
    Language(CENTRAL, "áéíóöőúüű"),  # Hungarian
    Language(CENTRAL, "ăâîşţ"),  # Romanian
    Language(WESTERN, "áæðéíóöúýþ", "^ð"),  # Icelandic
    Language("cp1257", "āčēģīķļņšūž"),  # Latvian
    Language("cp1257", "ąčęėįšųūž"),  # Lithuanian
    *(own._replace(code_page="iso8859_2") for own in (CZECH, SLOVAK, POLISH, SLOVENE_AND_CROATIAN)),
)  # fmt: skip
"""Of those that spell the names equally well, the first counts."""


def latin_code_pages(sample: bytes) -> list[str]:
    """Those that make the most words of a sample a word of some language, the likeliest first.

    There are none if too many words are left over, as in another script.
    """
    found = (word[:LONGEST_WORD] for word in WORD.findall(sample) if not word.isascii())
    words = list(dict.fromkeys(found))[:MOST_WORDS]
    spelt = {language: set(filter(language.spells, words)) for language in LANGUAGES}
    by_page: dict[str, set[bytes]] = {}
    for language, own in spelt.items():
        by_page.setdefault(language.code_page, set()).update(own)
    most = max(map(len, by_page.values()))
    if not words or most < ENOUGH * len(words):
        return []
    ranked = sorted(LANGUAGES, key=lambda language: -len(spelt[language]))
    return list(dict.fromkeys(own.code_page for own in ranked if len(by_page[own.code_page]) == most))
