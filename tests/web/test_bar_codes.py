import random
import string

import numpy as np
import zxingcpp

from floorwright.twin.state.work_lists import LONGEST_CODE, load_code
from floorwright.web.drawings.bar_codes import bar_widths


def scan(widths: str) -> list[str]:
    row = np.repeat(np.arange(len(widths)) % 2 * 255, [2 * int(digit) for digit in widths])
    image = np.tile(np.pad(row, 20, constant_values=255), (20, 1)).astype(np.uint8)
    return [code.bytes.decode() for code in zxingcpp.read_barcodes(image)]


def test_another_decoder_reads_the_code_of_any_load():
    chance = random.Random(1)
    alphabets = string.digits, "99990-", string.digits + "-WO", string.printable[:95], "Größe 工单-7"
    names = ["".join(chance.choices(letters, k=chance.randint(1, 24))) for letters in alphabets for _ in range(80)]
    for name in (*names, "99", "9912345", "00", "WO-4101-12"):
        code = load_code(name)
        assert len(code) <= LONGEST_CODE
        assert scan(bar_widths(code)) == [code], name
