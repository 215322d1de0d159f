from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Side(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SIDE_UNSPECIFIED: _ClassVar[Side]
    SIDE_SOUTH: _ClassVar[Side]
    SIDE_NORTH: _ClassVar[Side]
    SIDE_WEST: _ClassVar[Side]
    SIDE_EAST: _ClassVar[Side]
SIDE_UNSPECIFIED: Side
SIDE_SOUTH: Side
SIDE_NORTH: Side
SIDE_WEST: Side
SIDE_EAST: Side

class Storage(_message.Message):
    __slots__ = ("yards", "slot_length_m", "slot_width_m", "handover_s", "pass_under_loads", "reshuffle_while_settling", "dock_x_m", "dock_y_m", "stock", "stacks", "elements", "stacked_products")
    YARDS_FIELD_NUMBER: _ClassVar[int]
    SLOT_LENGTH_M_FIELD_NUMBER: _ClassVar[int]
    SLOT_WIDTH_M_FIELD_NUMBER: _ClassVar[int]
    HANDOVER_S_FIELD_NUMBER: _ClassVar[int]
    PASS_UNDER_LOADS_FIELD_NUMBER: _ClassVar[int]
    RESHUFFLE_WHILE_SETTLING_FIELD_NUMBER: _ClassVar[int]
    DOCK_X_M_FIELD_NUMBER: _ClassVar[int]
    DOCK_Y_M_FIELD_NUMBER: _ClassVar[int]
    STOCK_FIELD_NUMBER: _ClassVar[int]
    STACKS_FIELD_NUMBER: _ClassVar[int]
    ELEMENTS_FIELD_NUMBER: _ClassVar[int]
    STACKED_PRODUCTS_FIELD_NUMBER: _ClassVar[int]
    yards: _containers.RepeatedCompositeFieldContainer[Yard]
    slot_length_m: float
    slot_width_m: float
    handover_s: float
    pass_under_loads: bool
    reshuffle_while_settling: bool
    dock_x_m: float
    dock_y_m: float
    stock: _containers.RepeatedCompositeFieldContainer[StockedLoad]
    stacks: _containers.RepeatedCompositeFieldContainer[Stack]
    elements: _containers.RepeatedCompositeFieldContainer[Element]
    stacked_products: _containers.RepeatedCompositeFieldContainer[StackedProduct]
    def __init__(self, yards: _Optional[_Iterable[_Union[Yard, _Mapping]]] = ..., slot_length_m: _Optional[float] = ..., slot_width_m: _Optional[float] = ..., handover_s: _Optional[float] = ..., pass_under_loads: _Optional[bool] = ..., reshuffle_while_settling: _Optional[bool] = ..., dock_x_m: _Optional[float] = ..., dock_y_m: _Optional[float] = ..., stock: _Optional[_Iterable[_Union[StockedLoad, _Mapping]]] = ..., stacks: _Optional[_Iterable[_Union[Stack, _Mapping]]] = ..., elements: _Optional[_Iterable[_Union[Element, _Mapping]]] = ..., stacked_products: _Optional[_Iterable[_Union[StackedProduct, _Mapping]]] = ...) -> None: ...

class Yard(_message.Message):
    __slots__ = ("id", "rows", "columns", "x_m", "y_m", "open_sides", "gates", "blocked", "workstations")
    ID_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    X_M_FIELD_NUMBER: _ClassVar[int]
    Y_M_FIELD_NUMBER: _ClassVar[int]
    OPEN_SIDES_FIELD_NUMBER: _ClassVar[int]
    GATES_FIELD_NUMBER: _ClassVar[int]
    BLOCKED_FIELD_NUMBER: _ClassVar[int]
    WORKSTATIONS_FIELD_NUMBER: _ClassVar[int]
    id: str
    rows: int
    columns: int
    x_m: float
    y_m: float
    open_sides: _containers.RepeatedScalarFieldContainer[Side]
    gates: _containers.RepeatedCompositeFieldContainer[Slot]
    blocked: _containers.RepeatedCompositeFieldContainer[Slot]
    workstations: _containers.RepeatedCompositeFieldContainer[WorkstationSlot]
    def __init__(self, id: _Optional[str] = ..., rows: _Optional[int] = ..., columns: _Optional[int] = ..., x_m: _Optional[float] = ..., y_m: _Optional[float] = ..., open_sides: _Optional[_Iterable[_Union[Side, str]]] = ..., gates: _Optional[_Iterable[_Union[Slot, _Mapping]]] = ..., blocked: _Optional[_Iterable[_Union[Slot, _Mapping]]] = ..., workstations: _Optional[_Iterable[_Union[WorkstationSlot, _Mapping]]] = ...) -> None: ...

class Slot(_message.Message):
    __slots__ = ("row", "column")
    ROW_FIELD_NUMBER: _ClassVar[int]
    COLUMN_FIELD_NUMBER: _ClassVar[int]
    row: int
    column: int
    def __init__(self, row: _Optional[int] = ..., column: _Optional[int] = ...) -> None: ...

class WorkstationSlot(_message.Message):
    __slots__ = ("row", "column", "station")
    ROW_FIELD_NUMBER: _ClassVar[int]
    COLUMN_FIELD_NUMBER: _ClassVar[int]
    STATION_FIELD_NUMBER: _ClassVar[int]
    row: int
    column: int
    station: str
    def __init__(self, row: _Optional[int] = ..., column: _Optional[int] = ..., station: _Optional[str] = ...) -> None: ...

class StockedLoad(_message.Message):
    __slots__ = ("id", "yard", "row", "column", "leave_h")
    ID_FIELD_NUMBER: _ClassVar[int]
    YARD_FIELD_NUMBER: _ClassVar[int]
    ROW_FIELD_NUMBER: _ClassVar[int]
    COLUMN_FIELD_NUMBER: _ClassVar[int]
    LEAVE_H_FIELD_NUMBER: _ClassVar[int]
    id: str
    yard: str
    row: int
    column: int
    leave_h: float
    def __init__(self, id: _Optional[str] = ..., yard: _Optional[str] = ..., row: _Optional[int] = ..., column: _Optional[int] = ..., leave_h: _Optional[float] = ...) -> None: ...

class Stack(_message.Message):
    __slots__ = ("id", "count", "max_elements", "max_height_m", "max_weight_kg", "elements")
    ID_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    MAX_ELEMENTS_FIELD_NUMBER: _ClassVar[int]
    MAX_HEIGHT_M_FIELD_NUMBER: _ClassVar[int]
    MAX_WEIGHT_KG_FIELD_NUMBER: _ClassVar[int]
    ELEMENTS_FIELD_NUMBER: _ClassVar[int]
    id: str
    count: int
    max_elements: int
    max_height_m: float
    max_weight_kg: float
    elements: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, id: _Optional[str] = ..., count: _Optional[int] = ..., max_elements: _Optional[int] = ..., max_height_m: _Optional[float] = ..., max_weight_kg: _Optional[float] = ..., elements: _Optional[_Iterable[str]] = ...) -> None: ...

class Element(_message.Message):
    __slots__ = ("id", "height_m", "weight_kg", "arrival_h", "delivery_h")
    ID_FIELD_NUMBER: _ClassVar[int]
    HEIGHT_M_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_KG_FIELD_NUMBER: _ClassVar[int]
    ARRIVAL_H_FIELD_NUMBER: _ClassVar[int]
    DELIVERY_H_FIELD_NUMBER: _ClassVar[int]
    id: str
    height_m: float
    weight_kg: float
    arrival_h: float
    delivery_h: float
    def __init__(self, id: _Optional[str] = ..., height_m: _Optional[float] = ..., weight_kg: _Optional[float] = ..., arrival_h: _Optional[float] = ..., delivery_h: _Optional[float] = ...) -> None: ...

class StackedProduct(_message.Message):
    __slots__ = ("product", "height_m", "weight_kg")
    PRODUCT_FIELD_NUMBER: _ClassVar[int]
    HEIGHT_M_FIELD_NUMBER: _ClassVar[int]
    WEIGHT_KG_FIELD_NUMBER: _ClassVar[int]
    product: str
    height_m: float
    weight_kg: float
    def __init__(self, product: _Optional[str] = ..., height_m: _Optional[float] = ..., weight_kg: _Optional[float] = ...) -> None: ...
