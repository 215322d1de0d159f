import openpyxl

from floorwright.web.uploads import read_upload


def test_an_upload_cannot_read_this_machines_files(tmp_path):
    (tmp_path / "stations.csv").write_text("id\nprivate\n")
    faults = read_upload("plant.yaml", f"stations: {tmp_path / 'stations.csv'}\n".encode())
    assert "cannot point at other files" in faults[0]["message"]
    assert "private" not in str(faults)


def test_an_uploads_name_is_no_path(tmp_path):
    source = read_upload(str(tmp_path / "plant.yaml"), b"stations: [{id: saw}]\n")
    assert source.plant.stations[0].id == "saw"
    assert not list(tmp_path.iterdir())


def test_a_fault_in_a_workbook_comes_with_its_row_under_the_header(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "stations"
    for row in (("id", "length_m"), ("saw", 2), ("booth", "long")):
        book.active.append(row)
    book.save(tmp_path / "shop.xlsx")
    (fault,) = read_upload("shop.xlsx", (tmp_path / "shop.xlsx").read_bytes())
    assert fault["place"].startswith('shop.xlsx sheet "stations" row 3')
    assert [(row["cells"], row["faulty"]) for row in fault["excerpt"]] == [
        (["id", "length_m"], False),
        (["booth", "long"], True),
    ]
