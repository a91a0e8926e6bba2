"""Keeps compiled loops as object files.

Importing numba and opening its own cache takes as long as learning from 50,000 rows. Loading an
object file through llvmlite, which numba is built on, takes a tenth of that.
"""

import ctypes
import hashlib
import os
import stat
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from srgtool.errors import SrgError
from srgtool.files.drafts import replacement

Loop = Callable[..., None]

_SYMBOL = "srg_loop"
_DIGEST_BYTES = 32
_IDLE = ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS", "NUMBA_DISABLE_JIT")  # they change no code

_lock = threading.Lock()
_loaded: dict[tuple[str, str], tuple[Loop, Any]] = {}  # each function, and what owns its memory


def load_loop(module: str, name: str, pointers: int, integers: int) -> Loop:
    """A C function of pointers and then integers, which runs without the interpreter's lock.

    `name` is the function in `module` that compiles it. That module is imported only if the
    cache lacks the code.
    """
    with _lock:
        if (module, name) not in _loaded:
            arguments = [*[ctypes.c_void_p] * pointers, *[ctypes.c_int64] * integers]
            _loaded[module, name] = _load(module, name, ctypes.CFUNCTYPE(None, *arguments))
    return _loaded[module, name][0]


@cache
def may_run() -> bool:
    """Hardened services forbid making memory executable, and LLVM would crash on finding out."""
    if os.name != "posix":
        return True
    import mmap

    protect = ctypes.CDLL(None).mprotect
    protect.argtypes = (ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int)
    with mmap.mmap(-1, mmap.PAGESIZE, mmap.MAP_PRIVATE) as page:
        start = ctypes.addressof(ctypes.c_char.from_buffer(page))
        return not protect(start, mmap.PAGESIZE, mmap.PROT_READ | mmap.PROT_EXEC)


def cache_folder() -> Path | None:
    """None for a user without a home, or whose home does not exist."""
    if chosen := os.environ.get("SRG_CACHE_DIR"):
        return Path(chosen)
    if os.path.isabs(shared := os.environ.get("XDG_CACHE_HOME", "")):
        return Path(shared, "srg")
    home = os.path.expanduser("~")
    return Path(home, ".cache", "srg") if os.path.isabs(home) and os.path.isdir(home) else None


def _load(source: str, name: str, signature: Any) -> tuple[Loop, Any]:
    import llvmlite
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    cpu, features = llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    machine = llvm.Target.from_default_triple().create_target_machine(
        cpu=cpu, features=features, opt=3, codemodel="jitdefault", jit=True
    )
    key = hashlib.sha256(f"{llvmlite.__version__} {machine.triple} {cpu} {features}".encode())
    # numba's version is read from its source, since importing it is what the cache spares.
    sources = [_source_of(source), _source_of("srgtool.runtime.compiled")]
    for file in (
        *sources,
        _source_of("numba").with_name("_version.py"),
        Path(".numba_config.yaml"),
    ):
        with suppress(OSError):
            key.update(file.read_bytes())
    settings = {k: v for k, v in os.environ.items() if k.startswith("NUMBA_") and k not in _IDLE}
    key.update(ascii(sorted(settings.items())).encode())
    folder = cache_folder()
    path = folder and folder / f"{name}-{key.hexdigest()[:24]}.o"

    code = path and _read(path)
    if code is None:
        from numba import config

        # NUMBA_DISABLE_JIT is meant for the user's own code. These loops take bare pointers, so
        # they cannot run as Python.
        disabled, config.DISABLE_JIT = config.DISABLE_JIT, 0
        try:
            compiled = getattr(import_module(source), name)()
        finally:
            config.DISABLE_JIT = disabled
        module = llvm.parse_assembly(compiled.inspect_llvm())
        module.get_function(compiled.native_name).name = _SYMBOL
        _drop_error_handling(module, machine)
        if any(f.is_declaration and not f.name.startswith("llvm.") for f in module.functions):
            # This numba left calls into its own runtime, which an object file cannot carry.
            return signature(compiled.address), compiled
        code = machine.emit_object(module)
        if path is not None:
            _write(path, code)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return signature(engine.get_function_address(_SYMBOL)), engine


def _source_of(module: str) -> Path:
    found = find_spec(module)
    assert found is not None and found.origin is not None
    return Path(found.origin)


def _drop_error_handling(module: Any, machine: Any) -> None:
    """Once a loop is private to the module, LLVM can see that it never fails."""
    import llvmlite.binding as llvm

    for function in module.functions:
        if not function.is_declaration and function.name != _SYMBOL:
            function.linkage = "internal"
    passes = llvm.create_new_module_pass_manager()
    passes.add_ipsccp_pass()
    passes.add_simplify_cfg_pass()
    passes.add_global_dead_code_eliminate_pass()
    passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))


def _read(path: Path) -> bytes | None:
    """The code in a cache file, unless it is absent or damaged, or others could have written it."""
    try:
        with open(path, "rb") as file:
            status, stored = os.fstat(file.fileno()), file.read()
    except OSError:
        return None
    is_open = status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
    if os.name == "posix" and (is_open or status.st_uid not in (0, os.geteuid())):
        return None
    digest, code = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
    return code if hashlib.sha256(code).digest() == digest else None


def _write(path: Path, code: bytes) -> None:
    # Without a cache every large run compiles again, and nothing else changes.
    with suppress(OSError, SrgError):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.unlink(missing_ok=True)  # or the new file would get its owner
        with replacement(str(path)) as stream:
            if os.name == "posix":
                os.fchmod(stream.fileno(), 0o644)
            stream.write(hashlib.sha256(code).digest() + code)
