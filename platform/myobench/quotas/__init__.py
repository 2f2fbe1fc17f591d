"""How much each lab may store, how much it does, and refusing what does not fit."""
