"""A table as a risk. `kinds` tells from the roles of its columns which of the readers here it is for."""
