"""What a notebook defines, without running its experiments."""

import ast
from pathlib import Path

import nbformat

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


def definitions(prefix, wanted=()):
    """The imports, functions and `wanted` variables of the notebook whose name starts so, as "audit/03"."""

    def is_definition(statement):
        if isinstance(statement, ast.Assign):
            return any(getattr(node, "id", None) in wanted for node in ast.walk(statement.targets[0]))
        return isinstance(statement, ast.Import | ast.ImportFrom | ast.FunctionDef)

    (path,) = NOTEBOOKS.glob(f"{prefix}_*.ipynb")
    code = "\n".join(cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code")
    statements = list(filter(is_definition, ast.parse(code).body))
    exec(compile(ast.Module(statements, []), path.name, "exec"), names := {})
    return names
