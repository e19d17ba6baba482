"""XML: which elements are records, whose they are, and its limits."""

import pytest

from sklearn_cgm import read_cgm
from sklearn_cgm.exceptions import CGMWarning

from ...exports import apple
from ..folders import PLAIN, counts, later, write
from ..test_formats import assert_readings, read

AS_ATTRIBUTES = '<r time="{}" gl="{}"/>'


def elements(hours=0, form=AS_ATTRIBUTES):
    return "".join(form.format(*reading) for reading in later(hours))


@pytest.mark.parametrize(
    "form",
    [
        AS_ATTRIBUTES,
        "<r>\n <time>\n  {}\n </time>\n <gl> {} </gl>\n</r>",
        '<r time="{}">a remark<gl>{}</gl></r>',
        '<glucose time="{}" by="app">{}</glucose>',
        "<x:r><x:time>{}</x:time><x:gl><![CDATA[{}]]></x:gl></x:r>",
    ],
)
def test_cells_may_be_attributes_or_text(tmp_path, form):
    assert_readings(read(tmp_path, f'<study xmlns:x="urn:x">{elements(form=form)}</study>'))


@pytest.mark.parametrize(
    "form",
    [
        '<subject id="{who}">{readings}</subject>',
        '<wearer patientId="{who}"><day>{readings}</day></wearer>',
        "<subject><id>{who}</id>{readings}</subject>",
        "<subject>{readings}<id>{who}</id></subject>",
        "<subject><day>{readings}</day><id>{who}</id></subject>",
        "<subject>{readings}<id>{who}</id><sensor_id>1</sensor_id><sensor_id>2</sensor_id></subject>",
        "<subject>{readings}<id>{who}</id><id>{who}</id></subject>",
        "<subject_id>{who}</subject_id>{readings}",
    ],
)
def test_readings_take_the_id_of_the_element_around_them(tmp_path, form):
    people = [form.format(who=who, readings=elements(hours)) for hours, who in enumerate("AB")]
    assert counts(read(tmp_path, f"<study>{''.join(people)}</study>")) == {"A": 12, "B": 12}


@pytest.mark.parametrize("form", ["<subject_id>{}</subject_id>", '<subject id="{}">seen</subject>'])
def test_readings_before_the_first_of_several_ids_are_not_the_last_ones(tmp_path, form):
    people = [form.format(who) + elements(n) for n, who in enumerate("AB", 1)]
    with pytest.raises(ValueError, match="12 rows have no subject id"):
        read(tmp_path, f"<study>{elements(0)}{''.join(people)}</study>")


@pytest.mark.parametrize(
    "document",
    [
        '<study unit="mmol/L"><r time="2024-03-14 08:00" gl="25"/></study>',
        '<study unit="mg/dL"><r time="2024-03-14 08:00" gl="25" unit="mmol/L"/></study>',
        '<study><r time="2024-03-14 08:00" gl="25"/><unit>mmol/L</unit></study>',
    ],
)
def test_the_nearest_unit_holds(tmp_path, document):
    assert read(tmp_path, document)[0].tolist() == [450]


@pytest.mark.parametrize("cut", ["A| B", "A |B", "14| 23:30", ">9|0<", "<g|l>"])
def test_text_is_whole_where_one_block_of_the_file_ends(tmp_path, cut):
    body = elements(form="<r><id>A B</id><time>{}</time><gl>{}</gl></r>")
    n_before = body.index(cut.replace("|", "")) + cut.index("|")
    start = "<study>".ljust(2**20 - n_before)  # the file is parsed a MiB at a time
    cohort = read(tmp_path, f"{start}{body}</study>")
    assert_readings(cohort)
    assert cohort.ids.tolist() == ["A B"]


def test_xml_may_be_nested_64_deep(tmp_path):
    def nested(depth):
        return "<a>" * (depth - 1) + elements() + "</a>" * (depth - 1)

    assert_readings(read(tmp_path, nested(64)))
    with pytest.raises(ValueError, match="limit of 64 levels"):
        read(tmp_path, nested(65))


def test_a_branch_is_named_by_its_path_below_the_root(tmp_path):
    cohort = read(tmp_path, f"<study><week><day>{elements()}</day></week></study>")
    assert cohort.account()["sheet"].item() == "week/day/r"


def test_entities_are_refused_in_apple_health_too(tmp_path):
    with pytest.raises(ValueError, match="declares entities"):
        read(tmp_path, apple().replace("<!ELEMENT", '<!ENTITY e "x"><!ELEMENT'))


@pytest.mark.parametrize(
    "text", ["<study><glucose>", '<study><cgm a="1"/><steps>', "<HealthData><Record "]
)
def test_damaged_xml_stops_a_folder_if_its_tags_speak_of_glucose(tmp_path, text):
    with pytest.raises(ValueError, match="XML is damaged"):
        read_cgm(write(tmp_path, {"a.csv": PLAIN, "b.xml": text}))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("<study><steps>", "XML is damaged"),
        ('<?xml version="1.0" encoding="none"?><study/>', "XML is damaged"),
        ('<study name="x"><empty/></study>', "XML holds no readings"),
        (f"<HTML>{elements()}</HTML>", "It is a page"),
        (f"<ClinicalDocument>{elements()}</ClinicalDocument>", "It is a page"),
    ],
    ids=["cut", "unknown encoding", "no records", "page", "clinical document"],
)
def test_other_xml_in_a_folder_is_skipped(tmp_path, text, reason):
    with pytest.warns(CGMWarning, match=r"b\.xml"):
        cohort = read_cgm(write(tmp_path, {"a.csv": PLAIN, "b.xml": text}))
    assert reason in cohort.skipped[str(tmp_path / "b.xml")]
