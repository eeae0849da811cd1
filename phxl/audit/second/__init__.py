"""A second numerical method for each price, which shares no integration code with the engine."""
