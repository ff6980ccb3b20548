import sys
from pathlib import Path

from .build import build

executed = Path(sys.argv[1] if len(sys.argv) > 1 else "build")
status = build(executed / "book", executed)
print(f"Open {executed / 'book' / 'index.html'}" if status == 0 else "The book has the faults above.")
sys.exit(status)
