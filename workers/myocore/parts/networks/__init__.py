"""Networks on a window's samples. PyTorch trains them, and NumPy alone applies them."""
