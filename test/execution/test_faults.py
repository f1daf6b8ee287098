from mblr_ros.action import ExecutePlan

from mblr_ros.runtime.faults import Code, fault_from


def test_a_result_has_a_fault_only_if_it_has_an_error_code():
    fault = fault_from(ExecutePlan.Result(error_code=ExecutePlan.Result.GRASP_FAILED, error_message="missed"))
    assert (fault.code, str(fault), fault_from(ExecutePlan.Result())) == (Code.GRASP_FAILED, "missed", None)
