"""Model files as people save and type them."""

import codecs
import math
import tomllib

import pytest

import problems
from continuation import InputError, Model

CLEAN = """\
name = "Café model"

[equations]
u = "d*laplace(u) + r*u*(1 - u(t - tau1)) - alpha*u*v"
v = "u - v"  # a comment

[parameters]
d = 0.5
r = 1500
alpha = -0.25
tau1 = 2

[domain]
kind = "interval"
length = "pi"
boundary = "neumann"

[equilibrium]
u = 1
v = 1

[labels]
tau1 = '\\tau_m'
"""


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "mine.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Model.load(path)

    return load


def meaning(model):
    system = model.system
    numbers = [*model.parameters.values(), *model.lags, *model.lengths, *model.state]
    return (
        model.name,
        system.rates,
        system.operators,
        model.domain.boundary,
        numbers,
        [*model.labels.values()],
    )


def changed(old, new):
    assert old in CLEAN
    return CLEAN.replace(old, new)


SAME = {
    "byte-order mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-le"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows-1252": changed('"u - v"', "“u – v”").encode("cp1252"),
    "a comment in another code page": "# 捕食者\n".encode("gbk") + CLEAN.encode("cp1252"),
    "CRLF": changed("\n", "\r\n"),
    "CR": changed("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "indented": changed("\n", " \n\t"),
    "no-break spaces": changed(" = ", "\u00a0=\u00a0"),
    "section case": changed("[equations]", "[ Equations ]").replace("[domain]", "[DOMAIN]"),
    "keyword case": changed('kind = "interval"', 'Kind = "Interval"').replace("name", "NAME"),
    "function case": changed("laplace", "Laplace").replace("neumann", "Neumann"),
    "quoted number": changed("0.5", '"0.5"'),
    "fraction": changed("0.5", "1/2"),
    "quoted fraction": changed("0.5", "'1/2'"),
    "bare point": changed("0.5", ".5").replace("1500", "1500."),
    "power of ten": changed("1500", "1.5×10^3"),
    "line ends of another language": changed("0.5", "0.5;").replace("1500", "1500,"),
    "no quotes": changed('"', ""),
    "curly quotes": changed('= "', "= “").replace('"', "”"),
    "low quotes": changed('= "', "= „").replace('"', "“"),
    "single curly quotes": changed('= "', "= ‘").replace('"', "’"),
    "Unicode minus": changed("-", "−"),
    "multiplication dot": changed("*", "·"),
    "Greek and subscripts": changed("tau1", "τ₁").replace("alpha", "α"),
    "Greek in the equation alone": changed("tau1)", "τ₁)").replace("alpha*", "α*"),
    "quoted key": changed("d = 0.5", '"d" = 0.5'),
    "several lines": changed('"u - v"', '"""\n  u\n  - v\n"""'),
    "label with a valid escape": changed("'\\tau_m'", '"\\tau_m"'),
    "label with dollars": changed("'\\tau_m'", '"$\\\\tau_m$"'),
    "label with an invalid escape": CLEAN + 'd = "d"\nalpha = "\\alpha"',
    "inline table": "equilibrium = {u = 1, v = 1}\n" + changed("[equilibrium]\nu = 1\nv = 1\n", ""),
    "dotted keys": "equilibrium.u = 1\nequilibrium.v = 1\n" + changed("[equilibrium]\nu = 1\nv = 1\n", ""),
    "guess in the parameters": changed("u = 1\n", "u = 2*d\n"),
}


@pytest.mark.parametrize("form", SAME)
def test_the_same_model_however_it_is_saved_or_typed(load, form):
    assert meaning(load(SAME[form])) == meaning(Model.from_dict(tomllib.loads(CLEAN)))


@pytest.mark.parametrize("lengths", ["[2*pi, 1/2]", '["2*pi", 0.5]', "[\n  “2·π”,  # wide\n  .5,\n]"])
def test_lengths_of_a_rectangle(load, lengths):
    text = changed('"interval"\nlength = "pi"', f'"rectangle"\nlengths = {lengths}')
    assert load(text).lengths.tolist() == [2 * math.pi, 0.5]


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("0.5", "0,5", 8, "decimal comma. Write 0.5."),
        ("0.5", '"0,5"', 8, "decimal comma. Write 0.5."),
        ("1500", "1,500", 9, "Write 1.500, or 1500 if"),
        ("1500", "1 500", 9, "two numbers in a row"),
        ("1500", "1.500,0", 9, "no thousands marks"),
        ("0.5", "50%", 8, "0.05 for 5%"),
        ("0.5", "", 8, "empty"),
        ("0.5", "nan", 8, "finite number"),
        ("0.5", "true", 8, "not a real number"),
        ("0.5", "1e-999", 8, "outside the range"),
        ("0.5", "2*r", 8, "goes in [definitions]"),
        ("d = 0.5", "d: 0.5", 8, "name = value"),
        ("d = 0.5", "d = 0.5\nd = 1", 9, "given twice"),
        ("d = 0.5", "d = 0.5\nu = 1", 9, "already declared in [equations]"),
        ("u - v", "2u - v", 5, "Write 2*u."),
        ("u - v", "r u - v", 5, "Write r*u."),
        ("u - v", "u(1 - u)", 5, "Write u*(1 - u)."),
        ("t - tau1", "t + tau1", 4, "Write u(t - tau1)."),
        ("alpha*u", "alpah*u", 4, "Did you mean alpha?"),
        ('"u - v"', '"""\nu\n- w"""', 7, "unknown name w"),
        ('"u - v"', '"u - v', 5, "quotes"),
        ("u - v", "(u - v", 5, "unbalanced bracket"),
        ('v = "u', 'dv/dt = "u', 5, "alone on the left: v = "),
        ("tau1 = 2", "tau1 = -2", 4, "negative delay, -2, at tau1 = -2"),
        ("[parameters]", "[paramters]", 7, "Did you mean parameters?"),
        ("[labels]", "[domain]", 22, "already on line 13"),
        ("length =", "lenght =", 15, "Did you mean length?"),
        ("name =", "nmae =", 1, "Did you mean name?"),
        ("v = 1", "V = 1", 20, "Did you mean v?"),
        ("v = 1\n", "", 18, "no value for v"),
        ("tau1 = '", "tau2 = '", 23, "Did you mean tau1?"),
    ],
)
def test_a_fault_is_named_with_its_line_and_fix(load, old, new, line, words):
    with pytest.raises(InputError, match=rf"mine\.toml, line {line}\b") as caught:
        load(changed(old, new))
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "no equations"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\0\x81", "not text"),
        (b'{"equations": {"u": "-u"}}', "neither a"),
        (b'u = "-u"', 'unknown key "u"'),
        (b"#" * 1_000_001, "limit of 1,000,000 bytes"),
    ],
    ids=["empty", "picture", "JSON", "no section", "huge"],
)
def test_what_is_no_model_file_is_refused(load, content, words):
    with pytest.raises(InputError, match=words):
        load(content)


@pytest.mark.parametrize(
    ("title", "encoding"), [("Хищник", "cp1251"), ("捕食者", "gbk"), ("delay τ", "cp1253")]
)
def test_another_code_page_is_not_misread(load, title, encoding):
    with pytest.raises(InputError, match="line 1 is neither UTF-8 nor Windows-1252"):
        load(changed("Café model", title).encode(encoding))


def test_a_path_that_cannot_be_read_is_named(tmp_path):
    for path in (tmp_path / "absent.toml", tmp_path, "a\0b"):
        with pytest.raises(InputError, match="Cannot read the model file"):
            Model.load(path)
    with pytest.raises(InputError, match="from_dict"):
        Model.load({"equations": {}})


def test_an_unused_parameter_warns_and_cannot_be_varied(load):
    model = load(changed("d = 0.5", "d = 0.5\nalpha2 = 1"))
    (warning,) = model.warnings
    assert "mine.toml, line 9, in parameter alpha2: alpha2 is unused" in warning
    with pytest.raises(InputError, match=r"alpha2 is unused.*Did you mean alpha\?"):
        model.varied_parameter("alpha2")
    assert model.varied_parameter("τ₁") == "tau1"


def test_a_shared_system_reports_each_files_own_lines(load):
    load(CLEAN)
    with pytest.raises(InputError, match="line 6"):
        load("\n\n" + changed("tau1 = 2", "tau1 = -2"))


def test_a_model_without_a_name_takes_the_files(load):
    assert load(CLEAN.partition("\n")[2]).name == "mine"


EQUILIBRIA = {
    "fear-delay": (0.108682514796, 0.150237732215),
    "memory-maturation": (0.867795345093, 1.86779534509),
    "predator-taxis": (0.241244278145, 0.253317725105),
    "predator-taxis-turing": (0.187685157025, 0.127624885778),
    "volume-filling": (0.209481005021, 0.418962010042),
    # u = (B + sqrt(B^2 + 4 beta (1 - h)))/2 with B = 1 - h - beta - s/(beta r), and v = u/(beta r).
    "volume-filling-strong": [(math.sqrt(3.55**2 + 11.2) - 3.55) / divisor for divisor in (2, 4)],
}


@pytest.mark.parametrize("name", EQUILIBRIA)
def test_the_catalogue(name):
    model = problems.load(name)
    assert model.state == pytest.approx(EQUILIBRIA[name], rel=1e-10)
    assert model.source and not model.warnings
    assert Model.from_dict(tomllib.loads(problems.text(name))).to_dict() == model.to_dict()


def test_catalogue_names():
    assert problems.names() == list(EQUILIBRIA)
    assert problems.load(" Fear_Delay").name == problems.load("fear-delay").name
    with pytest.raises(InputError, match=r"Did you mean predator-taxis\?"):
        problems.load("preditor-taxis")
    with pytest.raises(InputError, match="no model"):
        problems.text("../models/fear-delay")
