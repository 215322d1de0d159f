"""Other words for things and fields, as tables from other systems have them. Earlier words outrank later ones.

A field needs no entry here: its own name always works.
"""

from floorwright.files.units import fold

_WORDS = {
    "order": "job, work order, production order, shop order, manufacturing order, wo, mo, prod order, "
    "process order, aufnr, batch, lot, auftrag, fertigungsauftrag, commande, ordre, orden, pedido, ordine, заказ, "
    "订单, 工单",
    "step": "operation, op, process step, process, task, activity, stage, arbeitsgang, vorgang, schritt, étape, "
    "oper, opr, oper/act, operation/activity, vornr, operación, operazione, операция, 工序, 工程",
    "station": "machine, workstation, work center, work centre, resource, equipment, wc, department, facility, "
    "machine center, machine centre, work ctr, resource group, resource grp, workstation type, arbpl, maschine, "
    "arbeitsplatz, poste, máquina, macchina, станок, 机器, 设备, 工位",
    "product": "item, part, article, material, sku, produkt, artikel, produit, producto, prodotto, 产品, "
    "element type, element, matnr, teil, item to manufacture, production item",
    "tool": "mould, mold, die, fixture, werkzeug, moule, molde, 模具",
    "tools": "tool, mould, moulds, mold, molds",
    "duration": "processing time, process time, proc time, run time, operation time, op time, cycle time, "
    "machining time, machine time, production time, prod time, work time, run std, prod standard, prod std, "
    "production standard, time, dauer, bearbeitungszeit, maschinenzeit, laufzeit, vorgabezeit, zeit, durée, temps, "
    "duración, tiempo, durata, длительность, 工时, 时长, 加工时间",
    "quantity": "qty, order quantity, order qty, prod qty, job qty, target quantity, target qty, total quantity, "
    "planned quantity, planned qty, required quantity, required qty, qty ordered, quantity ordered, qty to produce, "
    "quantity to produce, qty to manufacture, total order quantity, units, pieces, pcs, gamng, auftragsmenge, "
    "sollmenge, gesamtmenge, stückzahl, menge, anzahl, quantité, cantidad, 数量",
    "due": "req due, deadline, order due, delivery, due by, expected delivery, promised, promise, need by, "
    "required by, basic finish, basic fin, gltrp, eckendtermin, endtermin, termin, liefertermin, échéance, 交期",
    "release": "released, earliest start, ready, available, available from, not before, freigabe",
    "settle": "settling, cure, curing, drying, cooling, wait, liegezeit",
    "setup": "set up, setup std, changeover, est set, rüstzeit, rüsten, réglage, preparación, 准备时间",
    "per_piece": "time per piece, piece time, unit time, unit run time, stückzeit",
    "max_wait": "maximum wait, longest wait, max waiting",
    "lot_size": "lot qty, lot quantity, transfer quantity, transfer qty, transfer batch, pieces per load, losgröße",
    "after": "predecessors, predecessor, pred, depends on, follows, blocked by, previous operation, previous op, "
    "prev op, previous step, preceding operation, vorgänger",
    "priority": "prio, order priority, job priority, priorität, priorité, prioridad",
    "family": "setup family, setup group, rüstgruppe",
    "component": "component item, child, child item",
    "parent_product": "parent, parent item, parent part, assembly",
    "pieces_done": "done, qty done, quantity done, qty completed, completed qty, quantity completed, "
    "completed quantity, total completed qty, qty complete, comp qty, confirmed quantity, confirmed qty, "
    "confirmed yield, yield, good, good qty, good quantity, produced, qty produced, quantity produced, "
    "produced qty, finished quantity, finished qty, qty finished, output quantity, posted output quantity, lmnga, "
    "gutmenge",
    "pieces_scrapped": "scrapped, scrap, scrap qty, scrap quantity, qty scrapped, quantity scrapped, scrapped qty, "
    "confirmed scrap, rejected, rejects, qty rejected, rejected qty, posted scrap quantity, process loss qty, "
    "xmnga, ausschuss",
    "state": "status",
    "capabilities": "capability, skills, operations, processes, can do",
    "count": "quantity, qty, anzahl",
    "origin": "from, source, from station, from machine, von, quelle, de, origen",
    "destination": "to, target, to station, to machine, dest, nach, ziel, vers, destino",
    "loads": "trips, flow, rate, moves, transports, frequency, volume, quantity, qty, count, amount, fahrten",
    "sequence": "seq, seq no, step no, step number, op no, op nr, op number, operation no, operation number, "
    "op seq, opr seq, oper seq, oper no, op num, operation sequence, sequence id, sequence no, sequence number, "
    "vorgangsnummer, folge",
    "unit": "time unit, duration unit, run time unit, run unit, run time uom, time uom, uom, unit of measure, "
    "zeiteinheit, einheit",
    "start": "begin, planned start",
    "end": "finish, planned end",
    "load": "order, job",
    "steps": "jobs, operations, job list",
    "route": "routes, routing, routings, arbeitsplan",
    "flows": "from to, from to table, from to chart, from to matrix",
    "plant": "settings",
}
_ID_WORDS = ("id", "no", "nr", "number", "num", "code", "nummer", "snummer", "ref", "name")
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
