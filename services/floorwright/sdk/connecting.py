"""For plugins that connect an MES: they bring it orders, and take plans and actuals back."""

from floorwright.plugin_api.connecting import SENDING, Connector, Document, Gateway, InvalidInput, Outcome, Receipt

__all__ = ["SENDING", "Connector", "Document", "Gateway", "InvalidInput", "Outcome", "Receipt"]
