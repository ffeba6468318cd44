"""The functions of shoal/shoal.h. The GIL is released during each call."""

import ctypes
from ctypes import POINTER, c_char_p, c_double, c_int, c_size_t, c_void_p
from pathlib import Path
from typing import Any

Doubles = POINTER(c_double)
ProgressCallback = ctypes.CFUNCTYPE(c_int, c_char_p, c_double, c_void_p)
DensityCallback = ctypes.CFUNCTYPE(c_double, Doubles, Doubles, c_void_p)
HAS_GRADIENT = 1

_SIGNATURES: dict[str, list[Any]] = {
    "version": [c_char_p],
    "commands": [c_char_p],
    "request_new": [c_void_p, c_char_p],
    "set": [None, c_void_p, c_char_p, c_char_p],
    "set_table": [None, c_void_p, c_char_p, c_char_p, c_size_t],
    "set_frame": [None, c_void_p, c_char_p, c_char_p, c_size_t],
    "set_target": [None, c_void_p, c_void_p],
    "request_free": [None, c_void_p],
    "run": [c_void_p, c_void_p, ProgressCallback, c_void_p],
    "check": [c_void_p, c_void_p],
    "status": [c_int, c_void_p],
    "text": [c_char_p, c_void_p, c_char_p],
    "document_free": [None, c_void_p],
    "targets": [c_char_p],
    "target_open": [c_void_p, c_char_p, c_char_p],
    "target_new": [c_void_p, DensityCallback, c_void_p, c_size_t, Doubles, c_int],
    "target_error": [c_char_p, c_void_p],
    "target_dimension": [c_size_t, c_void_p],
    "target_parameter": [c_char_p, c_void_p, c_size_t],
    "target_start": [c_int, c_void_p, Doubles],
    "target_evaluate": [c_int, c_void_p, Doubles, Doubles, Doubles],
    "target_natural": [c_int, c_void_p, Doubles, Doubles],
    "target_free": [None, c_void_p],
}

c = ctypes.CDLL(str(Path(__file__).with_name("libshoal.so")))
for _name, (_returns, *_takes) in _SIGNATURES.items():
    getattr(c, f"shoal_{_name}").restype = _returns
    getattr(c, f"shoal_{_name}").argtypes = _takes
