"""The mathematics: numpy and scipy only, and no knowledge of cells."""
