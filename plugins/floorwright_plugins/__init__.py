"""Every built-in algorithm. They come in by the same entry points as those of a third party."""
