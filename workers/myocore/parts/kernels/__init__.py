"""Hot loops, compiled by numba. Import them inside the functions that use them."""
