"""A client with what the tests need on top."""

from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.parameter import Parameter
from support.ros import SCRAMBLED, InBackground, until

from mblr_ros.ros.calls import PendingGoal, call
from mblr_ros.ros.names import RUN_JOB
from mblr_ros.testing.witness import SimulationWitness


class Witness(SimulationWitness):
    def __init__(self, namespace):
        super().__init__(namespace)
        self.node = self._node

    def call(self, name, kind, request):
        return self._call(name, kind, request)

    def send(self, action_client, goal):
        until(action_client.server_is_ready, "the action server")
        sent = PendingGoal(self.node, self._clock, action_client, goal)
        until(lambda: sent.accepted is not None, "the goal's acceptance")
        return sent

    def send_rearrange(self, goal):
        return self.send(self._rearrange, goal)

    def set(self, node, **values):
        parameters = [Parameter(name, value=value).to_parameter_msg() for name, value in values.items()]
        results = self.call(
            f"{node}/set_parameters", SetParameters, SetParameters.Request(parameters=parameters)
        ).results
        return "; ".join(result.reason for result in results if not result.successful)

    def stock(self, labels=SCRAMBLED):
        super().stock(labels)

    def restart(self, node):
        """With SIGKILL. DDS remembers the dead node for a while, and what is sent to that is lost."""

        def planners():
            """By the last endpoint that a planner makes, so that all the others are there too."""
            found = self.node.get_publishers_info_by_topic(f"{self.namespace}/{RUN_JOB}/_action/status")
            return {tuple(info.endpoint_gid) for info in found}

        instance, dead = self._heard["status"].instance, planners()
        self.nodes.children[node].kill()
        self.nodes.children[node].wait()
        self.nodes.start(node)
        if node == "executor":
            return until(lambda: self.status().instance != instance, "the new executor")
        until(lambda: planners() - dead, "the new planner")
        service = self._service("planner/get_parameters", GetParameters)
        until(lambda: call(self.node, self._clock, service, GetParameters.Request(), 1.0), "the new planner's answer")

    def start_job(self, *arguments, **keywords):
        return InBackground(self.rearrange, *arguments, **keywords)

    def await_state(self, state):
        until(lambda: self.status().state == state, f"the state {state}")

    def assert_refused(self, result, code, naming):
        assert self.assert_stopped(result, code, naming).working_seconds == 0
