"""The continuous equations of any round rotor, at any complex frequency: pieces of shaft, joined by the other parts."""
