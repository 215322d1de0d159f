"""ISA-95 in XML. The Business To Manufacturing Markup Language (B2MML) is used courtesy of MESA International."""
