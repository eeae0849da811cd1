"""Running phxl in real Excel, and comparing every cell with the engine."""
