"""Every topic, with its type and its quality of service at each end, and every service."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PointStamped
from nav_msgs.msg import Path
from rcl_interfaces.srv import GetParameters
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from std_srvs.srv import Trigger
from trajectory_msgs.msg import JointTrajectory
from visualization_msgs.msg import MarkerArray

from crane_twin import action, msg, srv

RELIABLE = QoSProfile(depth=10)
BEST_EFFORT = QoSProfile(depth=10, reliability=ReliabilityPolicy.BEST_EFFORT)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# Deep enough for a message about every task in a full queue, twice over.
QUEUED = QoSProfile(depth=2500)
QUEUED_BEST_EFFORT = QoSProfile(depth=QUEUED.depth, reliability=ReliabilityPolicy.BEST_EFFORT)
QUEUED_LATCHED = QoSProfile(depth=QUEUED.depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)


@dataclass(frozen=True)
class Topic:
    """`name` is relative, so that blocks can run in namespaces; `{crane}` is a crane's name."""

    name: str
    type: Any
    offered: QoSProfile
    requested: QoSProfile


@dataclass(frozen=True)
class Service:
    """A service or an action. `name` is relative."""

    name: str
    type: Any


TASK_GOALS = Topic("task_goals", msg.TaskGoal, QUEUED, QUEUED)
TASK_CANCELS = Topic("task_cancels", String, QUEUED, QUEUED)
TASK_STATUS = Topic("task_status", msg.TaskStatus, QUEUED_LATCHED, QUEUED_LATCHED)
MOVE_STATUS = Topic("move_status", msg.MoveStatus, QUEUED_LATCHED, QUEUED_LATCHED)
HISTORY = Topic("history", msg.History, QUEUED, QUEUED)
INVENTORY = Topic("inventory", msg.Inventory, LATCHED, LATCHED)
PLAN = Topic("plan", msg.Plan, LATCHED, LATCHED)
ORDERS = Topic("orders", msg.Orders, RELIABLE, RELIABLE)
AVOIDANCE = Topic("{crane}/avoidance", msg.AvoidanceCommand, RELIABLE, RELIABLE)
STATUS = Topic("{crane}/status", msg.CraneStatus, RELIABLE, RELIABLE)
JOINT_TRAJECTORY = Topic("{crane}/joint_trajectory", JointTrajectory, LATCHED, LATCHED)
DRIVE_COMMAND = Topic("{crane}/drive_command", msg.DriveCommand, RELIABLE, RELIABLE)
DRIVE_STATE = Topic("{crane}/drive_state", msg.DriveState, RELIABLE, BEST_EFFORT)
JOINT_STATES = Topic("joint_states", JointState, QoSProfile(depth=100), BEST_EFFORT)
PREDICTED_PATH = Topic("{crane}/predicted_path", Path, LATCHED, LATCHED)
PREDICTED_TRAJECTORY = Topic("{crane}/predicted_trajectory", JointTrajectory, LATCHED, LATCHED)
MARKERS = Topic("markers", MarkerArray, LATCHED, LATCHED)
LOAD_IDS = Topic("load_ids", MarkerArray, LATCHED, LATCHED)
CLICKED_POINT = Topic("clicked_point", PointStamped, RELIABLE, RELIABLE)
CLOCK = Topic("/clock", Clock, RELIABLE, BEST_EFFORT)
DIAGNOSTICS = Topic("/diagnostics", DiagnosticArray, RELIABLE, RELIABLE)
# In a simulation through soft PLCs: the time of a scan, and that of the command written for it.
PLC_SCANNED = Topic("plc_scanned", Clock, RELIABLE, RELIABLE)
PLC_WRITTEN = Topic("{crane}/plc_written", Clock, RELIABLE, RELIABLE)
# Without a publisher of each, no crane moves.
CONTROL_LOOP = DRIVE_STATE, STATUS, ORDERS, AVOIDANCE, DRIVE_COMMAND

# Of the supervisor that is in charge.
PAUSE = Service("pause", Trigger)
UNCONFIRMED = "unconfirmed: "  # Begins its answer until both cranes have stored the hold.
RESUME = Service("resume", Trigger)
WITHDRAW = Service("withdraw", srv.Withdraw)
RESTORE = Service("restore", srv.Restore)
CLOSE = Service("close", srv.Close)
OPEN = Service("open", srv.Open)
# Of the predictor.
RESOLVE = Service("resolve", srv.Resolve)
AMEND = Service("amend", srv.Amend)
GET_HISTORY = Service("get_history", srv.GetHistory)
NOTE_REQUEST = Service("note_request", srv.NoteRequest)
OVERVIEW = Service("status", Trigger)
GET_INVENTORY = Service("get_inventory", srv.GetInventory)
CORRECT_INVENTORY = Service("correct_inventory", srv.CorrectInventory)
PREDICTOR_PARAMETERS = Service("predictor/get_parameters", GetParameters)
# Of the action server.
MOVE_LOAD = Service("move_load", action.MoveLoad)
