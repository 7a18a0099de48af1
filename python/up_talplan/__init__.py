"""talplan as a unified-planning engine. Importing this registers it under the name `talplan`."""

from unified_planning.environment import Environment, get_environment

from up_talplan.engine import Talplan

__all__ = ["Talplan", "register"]


def register(environment: Environment) -> None:
    """Makes the engine known to an environment other than the global one."""
    if "talplan" not in environment.factory.engines:
        environment.factory.add_engine("talplan", "up_talplan.engine", "Talplan")


register(get_environment())
