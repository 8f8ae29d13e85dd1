"""How roots and loads change with a model's values."""
