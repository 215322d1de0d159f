import pytest

from tests.files.manual import commands, page, run_as_shown, save_files


@pytest.mark.parametrize("name", ["tutorial.md", "plant-file.md"])
def test_the_commands_of_the_manual_print_what_it_shows(tmp_path, name):
    save_files(page(name), tmp_path)
    assert len(commands(page(name))) > 3
    for command, shown in commands(page(name)):
        run_as_shown(command, shown, tmp_path)
