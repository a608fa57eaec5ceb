"""An rclpy node that does nothing, to show what following /clock costs by itself."""

from rclpy.node import Node

from benchmarks.baseline_node import spin

if __name__ == '__main__':
    spin(lambda: Node('dgf_differentiator'))
