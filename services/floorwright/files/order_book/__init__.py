"""Order books as an ERP exports them: a row for each step, a row for each order, or one table of each."""
