"""numba's compiler without the work that our kernels do not need, which is about a fifth of it.

numba optimises each function and turns it into machine code, and then does both again inside every
caller. Here a kernel's parts stay as they are until the kernel takes them in. That reaches into
numba, so other versions than those tried get its own compiler, and only take longer.
"""

from typing import Any

import numba
from numba.core import codegen, compiler, compiler_machinery, typed_passes

_TRIED = (0, 61), (0, 68)
_NEEDLESS = {"nopython_rewrites", "inline_overloads", "with_lifting"}


class _KernelLibrary(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """The passes over the whole module repeat these."""
        module.data_layout = self._codegen._data_layout


class _PartLibrary(_KernelLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "ranknull_lowering"

    def run_pass(self, state: Any) -> bool:
        is_part = state.flags.no_compile = state.flags.no_cpython_wrapper
        library = _PartLibrary if is_part else _KernelLibrary
        state.library = library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        super().run_pass(state)
        if is_part:
            # Callers find a function by its entry point, which must be some unique built-in.
            state["cr"] = lowered = state["cr"]._replace(cfunc=object().__sizeof__)
            state.targetctx.insert_user_function(lowered.cfunc, lowered.fndesc, [state.library])
        return True


class _Compiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        manager = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        manager.passes = [
            (_Lowering if step is typed_passes.NativeLowering else step, purpose)
            for step, purpose in manager.passes
            if step.name() not in _NEEDLESS
        ]
        manager.finalize()
        return [manager]


Compiler = _Compiler if _TRIED[0] <= numba.version_info.short <= _TRIED[1] else compiler.Compiler
