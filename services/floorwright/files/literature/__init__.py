"""The file formats of published benchmarks, read as plants."""
