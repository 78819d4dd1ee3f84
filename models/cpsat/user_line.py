"""The CP-SAT model as a user's own constraints see it: by task ids, counting from 1."""

from ortools.sat.python import cp_model

from dlbp.base.errors import InputError, check_whole, quoted
from dlbp.models.cpsat.variables import Variables
from dlbp.product.structure import nearest_id
from dlbp.product.task import Id, to_id


class LineModel:
    """`model` is the CpModel. `station_numbers` covers every station that this model may use.

    Args:
        model: The CpModel, to which you add.
        variables: The line's decisions, which dlbp supplies.
        ids: The tasks' ids, which dlbp supplies.

    Example:
        >>> def late(line):
        ...     line.model.add(line.station("2") >= 2)
        >>> "2" in dlbp.exact("apriori-8", constraints=late).best.stations[0]
        False
    """

    def __init__(self, model: cp_model.CpModel, variables: Variables, ids: tuple[str, ...]) -> None:
        self.model = model
        self.station_numbers = range(1, variables.most + 1)
        self.stations: cp_model.IntVar = model.new_int_var(1, variables.counts[1], "")
        model.add(self.stations == variables.stations)
        self._variables, self._numbers = variables, {id: task for task, id in enumerate(ids)}
        self._stations: dict[int, cp_model.IntVar] = {}

    def _number(self, task: Id) -> int:
        id = to_id(task)
        if id not in self._numbers:
            raise InputError(
                f"the constraints name the unknown task {quoted(id)}{nearest_id(id, self._numbers)}"
            )
        return self._numbers[id]

    def station(self, task: Id) -> cp_model.IntVar:
        """0 for a task that is left."""
        number, variables = self._number(task), self._variables
        if number not in self._stations:
            self._stations[number] = self.model.new_int_var(0, variables.most, "")
            options = [
                (s, own) for s, own in variables.options[number].items() if s != variables.left
            ]
            self.model.add(
                self._stations[number]
                == sum((variables.station_at(s) + 1) * own for s, own in options)
            )
        return self._stations[number]

    def position(self, task: Id) -> cp_model.IntVar:
        """0 for a task that is left."""
        return self._variables.rank(self._number(task))

    def at(self, task: Id, station: int) -> cp_model.IntVar:
        check_whole("in the constraints, a station's number", station, 1)
        return self._variables.at(self._number(task), int(station) - 1)

    def done(self, task: Id) -> cp_model.IntVar:
        return self._variables.done(self._number(task))
