"""Models to take home: training one, its file, and its use on recordings and live signals."""
