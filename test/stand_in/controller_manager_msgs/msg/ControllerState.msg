# The fields that the gate reads. Humble lacks the last.
string name
string state
string type
string[] required_command_interfaces
string[] required_state_interfaces
string[] reference_interfaces
string[] exported_state_interfaces
