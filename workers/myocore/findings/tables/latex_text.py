"""Any text as LaTeX that compiles, with pdfLaTeX as well as with a Unicode engine."""

import re
import unicodedata

_ESCAPES = (
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    | {"×": r"$\times$", "−": "$-$"}
    # After the end of a row, these would be read as its options.
    | {"[": "{[}", "*": "{*}"}
)
# What pdfLaTeX prints with no package, besides ASCII.
_BUILT_IN = frozenset(
    "àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßœćčďěğıłńňőřśşšťůűźżž"
    "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝŒĆČĎĚĞİŁŃŇŐŘŚŞŠŤŮŰŹŻŽ–—‘’“”°±µ"
)
_GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ",
        re.split(
            " ",
            "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho "
            "varsigma sigma tau upsilon varphi chi psi omega "
            "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega",
        ),
        strict=True,
    )
)
_ROMANISED = dict(zip("οΑΒΕΖΗΙΚΜΝΟΡΤΧđĐðÐ", "oABEZHIKMNOPTXdDdD", strict=True)) | dict(
    zip(
        "абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїєґ",
        re.split(
            " ",
            "a b v g d e e zh z i y k l m n o p r s t u f kh ts ch sh shch '' y ' e yu ya "
            "i yi ye g",
        ),
        strict=True,
    )
)
_ENCODINGS = {"CYRILLIC": "T2A", "GREEK": "LGR"}
_LETTER = r"\myobenchletter"
_DEFINITION = rf"""% A letter that the document's fonts lack is replaced by its stand-in.
% To print the letter itself, use LuaLaTeX or XeLaTeX with a font that has it.
\providecommand{{{_LETTER}}}[3]{{\ifdefined\Umathchar\iffontchar\font`#1 #1\else#3\fi\else
  \ifcsname u8:\detokenize{{#1}}\endcsname\ifcsname T@#2\endcsname
  {{\fontencoding{{#2}}\selectfont#1}}\else#3\fi\else#3\fi\fi}}"""


def escaped(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", " ".join(text.split()))))


def breakable(latex: str, at_underscores: bool = True) -> str:
    """A long name may wrap after its separators."""
    return re.sub(r"(?<!\[U)\+|/" + r"|\\_" * at_underscores, r"\g<0>\\allowbreak{}", latex)


def caption_line(text: str) -> str:
    """A list of tables comes before the macro for letters is defined, so it gets the stand-ins."""
    latex = escaped(text)
    if _LETTER not in latex:
        return rf"\caption{{{latex}}}"
    plain = re.sub(rf"\{_LETTER}{{.}}{{\w+}}", "", latex)
    return rf"\caption[{{{plain}}}]{{{latex}}}"


def with_preamble(lines: list[str]) -> str:
    letters = [_DEFINITION] * any(_LETTER in line for line in lines)
    return "\n".join([r"% Needs \usepackage{array,booktabs,longtable}", *letters, *lines]) + "\n"


def _character(one: str) -> str:
    if one in _ESCAPES or one in _BUILT_IN or (one.isascii() and one.isprintable()):
        return _ESCAPES.get(one, one)
    if not one.isprintable():
        return ""
    encoding = _ENCODINGS.get(unicodedata.name(one, "").partition(" ")[0], "T1")
    return rf"{_LETTER}{{{one}}}{{{encoding}}}{{{_stand_in(one)}}}"


def _stand_in(letter: str) -> str:
    for one in (letter, unicodedata.normalize("NFD", letter)[0]):
        if one in _GREEK:
            return f"$\\{_GREEK[one]}$"
        if one.isascii() and one.isalpha():
            return one
        if roman := _ROMANISED.get(one) or _ROMANISED.get(one.lower(), "").capitalize():
            return roman
    return rf"\allowbreak[U+{ord(letter):04X}]"
