"""Kirchhoff's law: elimination, its compiled kernels, and counting traffic."""
