"""Names come out right in the code pages in which utilities save their files."""

import pytest

from engine.formats.text import decode

NAMES = [
    ("cp1252", "Zürich"),
    ("cp1252", "São_João Itaúna Jaraguá"),
    ("cp1252", "CAÑADA PEÑÓN"),
    ("cp1252", "Tromsø Ålesund Bærum"),
    ("cp1252", "Génissiat Châlons Trois-Rivières"),
    ("cp1252", "21°18'N O’Hare"),
    ("cp1250", "Łódź Bełchatów Gdańsk"),
    ("cp1250", "Přeštice Řeporyje Čebín"),
    ("cp1250", "Győr Gönyű Pécs"),
    ("cp1250", "Bucureşti Cernavodă Reşiţa"),
    ("cp1250", "Gdańsk"),
    ("cp1254", "Aliağa"),
    ("cp1252", "Cáceres Århus Forlì"),
    ("cp1251", "Москва Тверь"),
    ("cp1251", "КИЇВСЬКА РІВНЕ"),
    ("cp1253", "Αθήνα Λάρισα Πάτρα"),
    ("cp1254", "İzmir Eskişehir Elazığ"),
    ("cp1255", "חיפה אשקלון ירושלים"),
    ("cp1256", "الرياض جدة الدمام"),
    ("cp1257", "Rīga Liepāja Pļaviņas"),
    ("cp874", "บางปะกง แม่เมาะ ระยอง"),
    ("cp949", "신가평 동서울"),
    ("cp949", "둔촌 잠실 뚝섬 홍제"),
    ("gbk", "广州 深圳"),
    ("gbk", "罗洞 增城 鲲鹏 博罗"),
    ("big5", "龍潭 中寮 嘉民"),
    ("cp932", "新豊洲 能代 ソーラー"),
    ("cp932", "房総 常陸 柏"),
    ("euc_jp", "東京変電所 新横浜"),
    ("koi8_r", "Москва Тверь Калуга"),
    ("cp866", "Москва Тверь Калуга"),
    ("cp850", "Zürich Köln Münster"),
    ("mac_roman", "Zürich Köln Münster"),
]


@pytest.mark.parametrize(("codec", "names"), NAMES)
def test_a_few_names_among_many_numbers(codec, names):
    rows = [f"{bus},BUS {bus},230.0,{bus * 1.5}" for bus in range(300)]
    text = "\n".join([*rows, *(f"7,{name},230.0,0" for name in names.split())])
    assert decode(text.encode(codec)) == text


def test_the_note_names_the_code_page():
    decode("1,신가평\n2,동서울".encode("cp949"), notes := [])
    assert "Korean" in notes[0]
    decode("1,신가평".encode(), notes := [])
    assert not notes


@pytest.mark.parametrize("codec", ["cp949", "utf-8"])
def test_a_name_cut_within_a_character_keeps_its_quote(codec):
    data = "1,'신가평변전소".encode(codec)[:-1] + "',345\n2,'동서울',345".encode(codec)
    assert decode(data) == "1,'신가평변전\ufffd',345\n2,'동서울',345"
