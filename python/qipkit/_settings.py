"""How to solve."""

from dataclasses import dataclass

from ._native import Options


@dataclass(frozen=True)
class Settings:
    time_limit: float | None = None
    memory_limit: float | None = None
    gap: float | None = None
    threads: int | None = None
    seed: int = 0
    exact: bool = False
    presolve: bool = True
    engine: str = "auto"
    oracle: str = "auto"

    def native(self) -> Options:
        if self.threads is not None and self.threads < 1:
            raise ValueError(f"threads must be 1 or more, not {self.threads}")
        limits, methods = (self.time_limit, self.memory_limit, self.gap), (self.engine, self.oracle)
        return Options(limits, self.threads, self.seed, methods, bool(self.presolve), bool(self.exact))
