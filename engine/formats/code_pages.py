"""Which code page a file is in, judged by how much its few names look like words of a language.

General detectors weigh whole texts, and fail on a network's file: thousands of numbers and a
handful of names. Here only the words with bytes above 127 count. Each reading of them is given a
surprise, the negative logarithm of its rough probability, and the least surprising one is taken.
"""

import re
from collections import Counter
from functools import cache
from itertools import islice, pairwise
from math import log
from typing import NamedTuple

# Each language's letters beyond ASCII, roughly the commonest first. For Korean, Chinese and
# Japanese they are characters that are common in the names of places and plant.
_WESTERN = ("üäöß", "éèâôêçàîëïûùœ", "íáóéñúü", "ãáéçíóêâõúôà", "øåæé", "äöåé", "àòèéìùíóç")  # fmt: skip
_CENTRAL = ("łóęśążńćź", "íářěéýčžšůňúťď", "áíčžšýéľúňťôäďó", "áéöóőüíúű", "ăşţâî", "čšžćđ")
_BALTIC = ("šėžųūčįąę", "āēīšūļņžķģč", "äõüöšž")
_TURKISH = ("ıüşçğİöâ",)
_CYRILLIC = ("аоенирсквтлпмядубгйызчьжхцшюэщфёъ", "аоніиверксьтлпмудязбгчйцжхшїюєщфґ")
_GREEK = ("αοιρνετλκςμσηπάίυόγέδήύωθχβφώξζψϊ",)
_HEBREW = ("יוהלרתאבמנשעדקחםפסכןגטצזףץך",)
_ARABIC = ("الرمنيوبةدهسعتقحفكجشصزطخیأغضثإکذظىئآءپگچژ",)
_THAI = ("านรงอกมเบัี่้ลยวสทดคุพิชปหตะแขจโูำ์ไธภศญืึใ็ณษถผฉซฝฟฐ",)
_KOREAN = (
    "서울부산대구인천광주전경기강원충청남북동제신성안양영평포항화고리월진해수정문곡도변소발력호선"
    "중장계김용창마여순목군익당태보령삼척의왕이파하송가무일시공단미금내덕복사상석세아오옥온운유음연",
)
_CHINESE = (
    "北京上海广州深圳天津重庆东南西中山江河湖川城阳安宁新华门港湾变电站厂线母核水火风大长龙台平桥"
    "口岭庄家村武汉成都苏杭福建云贵金石林兴昌德化清泉沙田高花莲明和永丰青白溪头岛号机组一二三",
)
_TRADITIONAL = (
    "台臺北中南東西高雄新竹桃園嘉義花蓮宜蘭屏苗栗彰化雲林基隆龍潭崎港山水大安平興和明仁武峨眉寮"
    "變電所站廠線核火風力機組號一二三香九門灣田沙埔口德通霄達板橋深美冬天輪鳳頂湖",
)
_JAPANESE = (
    "東西南北中新大阪京都名古屋横浜福島岡山川田野原崎井松本高宮城野千葉神戸広仙台札幌九州海道変電"
    "所発線火水力子号機豊富士佐久間多摩上下小石木長津沢橋金能代秋鹿児熊那須信濃関幹開閉母",
)


class CodePage(NamedTuple):
    """One way to store text in bytes."""

    codec: str
    title: str
    languages: tuple[str, ...]
    rarity: float  # the surprise of meeting it at all
    # In a two-byte code page: the codes of its standard's first level, the characters in daily use.
    everyday: tuple[bytes, bytes] | None = None


_CODE_PAGES = (
    CodePage("cp1252", "Western European (Windows-1252)", _WESTERN, 0),
    CodePage("cp1252", "Western European (Windows-1252)", ("áðíóöæúþéý",), 4),  # Icelandic
    CodePage("cp1250", "Central European (Windows-1250)", _CENTRAL, 2),
    CodePage("cp1251", "Cyrillic (Windows-1251)", _CYRILLIC, 2),
    CodePage("cp1253", "Greek (Windows-1253)", _GREEK, 3),
    CodePage("cp1254", "Turkish (Windows-1254)", _TURKISH, 1.5),
    CodePage("cp1255", "Hebrew (Windows-1255)", _HEBREW, 4),
    CodePage("cp1256", "Arabic (Windows-1256)", _ARABIC, 3),
    CodePage("cp1257", "Baltic (Windows-1257)", _BALTIC, 4),
    CodePage("cp874", "Thai (Windows-874)", _THAI, 3),
    CodePage("cp949", "Korean (Windows-949)", _KOREAN, 2, (b"\xb0\xa1", b"\xc8\xfe")),
    CodePage("gb18030", "simplified Chinese (GBK)", _CHINESE, 2, (b"\xb0\xa1", b"\xd7\xf9")),
    CodePage("cp950", "traditional Chinese (Big5)", _TRADITIONAL, 2, (b"\xa4\x40", b"\xc6\x7e")),
    CodePage("cp932", "Japanese (Shift JIS)", _JAPANESE, 2, (b"\x88\x9f", b"\x98\x72")),
    CodePage("euc_jp", "Japanese (EUC-JP)", _JAPANESE, 5, (b"\xb0\xa1", b"\xcf\xd3")),
    CodePage("iso8859_2", "Central European (ISO 8859-2)", _CENTRAL, 4),
    CodePage("koi8_u", "Cyrillic (KOI8)", _CYRILLIC, 5),
    CodePage("cp866", "Cyrillic (DOS 866)", _CYRILLIC, 5),
    CodePage("cp850", "Western European (DOS 850)", _WESTERN, 5),
    CodePage("mac_roman", "Western European (Macintosh)", _WESTERN, 5),
)
_DAMAGED_UTF8 = CodePage("utf-8", "UTF-8 with a few broken characters", (), 0)

_WORD = re.compile(rb"(?<![@-~\x80-\xff])[@-~]{0,40}+[\x80-\xff][@-~\x80-\xff]{0,60}")
_MOST_WORDS = 400
_SIGNS = "°º±µ²³·×–—‘’“”«»€£§©®™…′″Ω№\xa0\u3000（）、・"
# Surprises, in natural logarithms.
_ASCII, _ACCENT, _SIGN, _FOREIGN, _NONSENSE = 2.5, 1.5, 5.0, 11.0, 16.0
_FAVOURITE, _KANA, _EVERYDAY, _HALF_WIDTH_KANA, _RARE = 5.5, 5.5, 9.0, 6.0, 14.0
_AKIN = 7.0  # a letter of another language of the same code page: grids cross borders
_ODD_NEIGHBOURS = 5.0
# What Central European and Baltic names turn into when they are read as Western European.
_MISSPELLED = re.compile(r"ñ[^aeiouáéíóú]|õ[^e]|[èò][aeiouáíý]|ì[a-z]|ø[eiíáé]|iæ |[a-z][³¹][a-z]")


def likeliest_code_page(data: bytes) -> CodePage:
    """The code page in which the names in `data`, which is not valid UTF-8, read best."""
    found = dict.fromkeys(match[0] for match in islice(_WORD.finditer(data), 20 * _MOST_WORDS))
    words = b" ".join([*islice(found, _MOST_WORDS), b""])
    as_utf8 = [letter for letter in words.decode(errors="replace") if not letter.isascii()]
    if as_utf8.count("\ufffd") < len(as_utf8) / 5:
        return _DAMAGED_UTF8
    return min(_CODE_PAGES, key=lambda page: _surprise(words, page))


def _surprise(words: bytes, page: CodePage) -> float:
    text = words.decode(page.codec, errors="replace")
    letters = Counter(text)
    by_language = (
        sum(count * _of_letter(letter, language, page) for letter, count in letters.items())
        for language in page.languages
    )
    odd = sum(count for pair, count in Counter(pairwise(text)).items() if _are_odd(*pair))
    odd += len(_MISSPELLED.findall(text.lower()))
    return page.rarity + min(by_language) + _ODD_NEIGHBOURS * odd


def _of_letter(letter: str, language: str, page: CodePage) -> float:
    if letter.isascii():
        return _ASCII
    if letter in _SIGNS:
        return _SIGN
    if not letter.isalpha() and letter not in language:
        return _NONSENSE
    if page.everyday:
        if letter in language:
            return _FAVOURITE
        if page.languages == _JAPANESE and "ぁ" <= letter <= "ー":
            return _KANA
        if "ｦ" <= letter <= "ﾟ":
            return _HALF_WIDTH_KANA
        code = letter.encode(page.codec, errors="replace")
        first, last = page.everyday
        in_standard = first <= code <= last and (first[1] < 0xA1 or code[-1] >= 0xA1)
        return _EVERYDAY if in_standard else _RARE
    akin = any(letter in _alphabet(other) for other in page.languages)
    return _alphabet(language).get(letter, _AKIN if akin else _FOREIGN)


@cache
def _alphabet(language: str) -> dict[str, float]:
    """Each letter's surprise, if frequency falls with rank as in Zipf's law."""
    weights = [1 / (rank + 4) for rank in range(len(language))]
    extra = _ACCENT if _is_latin(language[0]) else 0.0
    small = {
        letter: extra + log(sum(weights) / weight)
        for letter, weight in zip(language, weights, strict=True)
    }
    return {letter.upper(): surprise + 0.3 for letter, surprise in small.items()} | small


def _is_latin(letter: str) -> bool:
    return letter < "\u0250"


def _are_odd(first: str, second: str) -> bool:
    """Whether these are unlikely side by side: two scripts, or a capital within a word."""
    if first.isascii() and second.isascii():
        return False
    if not (first.isalpha() and second.isalpha()):
        return not first.isascii() and not second.isascii() and bool({first, second} & {*_SIGNS})
    if _is_latin(first) != _is_latin(second) or (first.islower() and second.isupper()):
        return True
    return first in "ςםןףץך"  # letters that only end a word
