"""Live sources: standard input, a serial port or UDP, decoded by the file readers as the bytes arrive.

    address.py -> connections.py -> decoder.py (text_decoder.py) -> clock.py -> capture.py -> table_writer.py

``capture.py`` runs those on a thread. The window polls it; the other commands wait for it in ``log.py``.
"""
