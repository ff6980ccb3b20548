"""The functions that lesson 03 and its audit define, without running their experiments."""

import ast
from pathlib import Path
from types import SimpleNamespace

import nbformat


def is_definition(statement):
    match statement:
        case ast.Import() | ast.ImportFrom() | ast.FunctionDef():
            return True
        case ast.Assign(targets=[target]):
            return ast.unparse(target).isupper() and len(ast.unparse(target)) > 1
    return False


def definitions(folder):
    path = Path(__file__).parents[2] / folder / "03_fractional_roots_fourier_trends.ipynb"
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    statements = [s for cell in cells for s in ast.parse(cell.source).body if is_definition(s)]
    names = {}
    exec(compile(ast.Module(statements, []), path.name, "exec"), names)
    return SimpleNamespace(**names)
