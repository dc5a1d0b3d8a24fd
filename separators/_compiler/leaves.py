"""Compiling the functions that only other compiled functions call.

Numba optimises each function with all that it calls, and turns it into machine code. So the lowest
of a chain of five calls is compiled five times over. Here a leaf is only translated, and the kernel
at the top optimises it once.

Numba has no option for that. This overrides the private ``_optimize_final_module`` and
``_finalize_final_module`` of its code library, sets its ``_finalized``, and replaces a dispatcher's
``get_call_template``; ``jit.py`` passes the private option ``_nrt``. Run the tests with an empty
cache before raising the ceiling on Numba in ``setup.cfg``.
"""

from typing import Any

import numba
from numba import types
from numba.core import codegen, compiler, compiler_machinery, typed_passes


def leaf_dispatcher(function: Any, options: dict[str, Any]) -> Any:
    dispatcher = numba.njit(**options, pipeline_class=_Pipeline)(function)
    if not numba.config.DISABLE_JIT:
        template = dispatcher.get_call_template
        dispatcher.get_call_template = lambda given, named: template(
            tuple(map(_plain, given)), named
        )
    return dispatcher


def _plain(kind: Any) -> Any:
    """Numba would compile a function again for each constant and each width of integer."""
    kind = types.unliteral(kind) if isinstance(kind, types.Number | types.Boolean) else kind
    return types.int64 if kind in types.signed_domain else kind


class _Unoptimised(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _Translation(typed_passes.NativeLowering):
    _name = "leaf_translation"

    def run_pass(self, state: Any) -> bool:
        state.library = _Unoptimised(state.targetctx.codegen(), state.func_id.func_qualname)
        state.flags.no_compile = True
        super().run_pass(state)
        # Numba finds a function by its entry point, for which any built-in of its own will do.
        entry = list[None]().clear
        state.targetctx.insert_user_function(entry, state.cr.fndesc, [state.library])
        state.cr = state.cr._replace(cfunc=entry)
        return True


class _Pipeline(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        manager = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        manager.passes = [
            (_Translation if step is typed_passes.NativeLowering else step, label)
            for step, label in manager.passes
        ]
        manager.finalize()
        return [manager]
