"""Other words for things and fields, as tables from other systems have them. Earlier words outrank later ones.

A field needs no entry here: its own name always works.
"""

from floorwright.files.units import fold

_WORDS = {
    "order": "job, work order, production order, shop order, manufacturing order, wo, mo, batch, lot, auftrag, "
    "fertigungsauftrag, commande, ordre, orden, pedido, ordine, заказ, 订单, 工单",
    "step": "operation, op, process step, process, task, activity, stage, arbeitsgang, vorgang, schritt, étape, "
    "operación, operazione, операция, 工序, 工程",
    "station": "machine, workstation, work center, work centre, resource, equipment, wc, department, facility, "
    "maschine, arbeitsplatz, poste, máquina, macchina, станок, 机器, 设备, 工位",
    "product": "item, part, article, material, sku, produkt, artikel, produit, producto, prodotto, 产品, "
    "element type, element",
    "tool": "mould, mold, die, fixture, werkzeug, moule, molde, 模具",
    "tools": "tool, mould, moulds, mold, molds",
    "duration": "processing time, process time, proc time, run time, operation time, op time, cycle time, "
    "machining time, time, dauer, bearbeitungszeit, zeit, durée, temps, duración, tiempo, durata, "
    "длительность, 工时, 时长, 加工时间",
    "quantity": "qty, order quantity, order qty, lot size, batch size, units, pieces, pcs, "
    "menge, anzahl, quantité, cantidad, 数量",
    "due": "deadline, delivery, due by, termin, liefertermin, échéance, 交期",
    "release": "released, earliest start, ready, available, available from, not before, freigabe",
    "settle": "settling, cure, curing, drying, cooling",
    "capabilities": "capability, skills, operations, processes, can do",
    "count": "quantity, qty, anzahl",
    "origin": "from, source, from station, from machine, von, quelle, de, origen",
    "destination": "to, target, to station, to machine, dest, nach, ziel, vers, destino",
    "loads": "trips, flow, rate, moves, transports, frequency, volume, quantity, qty, count, amount, fahrten",
    "sequence": "seq, seq no, step no, step number, op no, op nr, op number, operation no, operation number, "
    "op seq, operation sequence, position, pos",
    "unit": "time unit, duration unit, uom, einheit",
    "start": "begin, planned start",
    "end": "finish, planned end",
    "load": "order, job",
    "steps": "jobs, operations, job list",
    "route": "routes, routing, routings, arbeitsplan",
    "flows": "from to, from to table, from to chart, from to matrix",
    "plant": "settings",
}
_ID_WORDS = ("id", "no", "nr", "number", "code", "nummer", "snummer", "ref", "name")
_TIME_WORDS = ("date", "time", "date time")

TOTALS = {"total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt", "totale", "итого", "合计", "合計"}


def names_for(word: str) -> list[str]:
    """The word and its synonyms, folded."""
    return [fold(name) for name in (word, *_WORDS.get(word, "").split(",")) if name]


def names_for_id(thing: str) -> list[str]:
    """Headers of a column that names a thing: "order", "job no" and so on."""
    return [name + fold(suffix) for name in names_for(thing) for suffix in ("", *_ID_WORDS)]


def names_for_time(stem: str) -> list[str]:
    return [name + fold(suffix) for name in names_for(stem) for suffix in ("", *_TIME_WORDS)]
