"""Compressors, pumps, turbines and the shafts that join them."""
