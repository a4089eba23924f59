"""Turning a kernel into machine code once, together with all that it calls.

By itself, numba gives every function a Python wrapper, optimises it with all its callees, and makes
machine code of the lot. A kernel at the foot of a chain of calls thus goes through LLVM once for
each link. Here a kernel that another calls is only translated, and optimised only if it calls
none itself. The kernel that Python calls links each of its callees once, and optimises the whole.

Anything here may fail with another release of numba. compiler.py then does without this module.
"""

import gc
from typing import Any

from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher


class _Library(JITCodeLibrary):
    def _optimize_functions(self, ll_module: Any) -> None:
        """numba would also set up a pass manager for each function that is only declared."""
        ll_module.data_layout = self._codegen._data_layout
        for function in ll_module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        # numba's pass before this one serves reference counting, which kernels do without.
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _CalleeLibrary(_Library):
    """LLVM's code of one kernel, with its callees only named."""

    def finalize(self) -> None:
        # The innermost loops give better vector code by themselves than once they are inlined.
        if not any(isinstance(library, _CalleeLibrary) for library in self._linking_libraries):
            self._optimize_final_module()
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        return self._final_module


class _EntryLibrary(_Library):
    """The machine code of a kernel that Python calls."""

    def finalize(self) -> None:
        self.own_names = {f.name for f in self._final_module.functions if not f.is_declaration}
        callees: dict[Any, None] = {}
        others: dict[Any, None] = {}
        waiting = list(self._linking_libraries)
        while waiting:
            library = waiting.pop()
            if not isinstance(library, _CalleeLibrary):
                others[library] = None
            elif library not in callees:
                callees[library] = None
                waiting += library._linking_libraries
        # numba's own functions come last, since LLVM links only those that something calls.
        self._linking_libraries = [*callees, *others]
        super().finalize()

    def _optimize_final_module(self) -> None:
        # LLVM may drop a private function once it is inlined, and the arguments that it ignores.
        for function in self._final_module.functions:
            if not function.is_declaration and function.name not in self.own_names:
                function.linkage = "internal"
        super()._optimize_final_module()


class _CalleeCompiler(Compiler):
    def compile_extra(self, func: Any) -> Any:
        self.state.flags.no_compile = True
        self.state.library = _CalleeLibrary(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)


class _EntryCompiler(Compiler):
    def compile_extra(self, func: Any) -> Any:
        self.state.library = _EntryLibrary(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)


class _Callee(CPUDispatcher):
    """A kernel as other kernels see it."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # numba would translate it again for each literal, and for a variable that starts as one.
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)

    def add_overload(self, cres: Any) -> None:
        # numba knows a function by its entry point. This has none, so its descriptor stands in.
        self.targetctx.insert_user_function(cres.fndesc, cres.fndesc, [cres.library])
        self.overloads[tuple(cres.signature.args)] = cres._replace(entry_point=cres.fndesc)


class Entry(CPUDispatcher):
    """A kernel as Python sees it."""

    def __init__(self, function: Any, options: dict[str, Any], inline: bool) -> None:
        options = options | {"nopython": True}
        of_callee = options | {"no_cpython_wrapper": True, "forceinline": inline}
        self.callee = _Callee(function, {}, of_callee, _CalleeCompiler)
        super().__init__(function, {}, options, _EntryCompiler)

    def compile(self, sig: Any) -> Any:
        """Compile or load. The collector would spend a tenth of that on objects that all live."""
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile(sig)
        finally:
            if was_collecting:
                gc.enable()

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self.callee)
