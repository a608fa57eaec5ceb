import pytest


@pytest.fixture(params=[False, True], ids=['full info', 'like Cyclone'])
def either_middleware(rig, request):
    """Run the test twice: as it is, and with the node told only what Cyclone DDS tells."""
    rig.like_cyclone = request.param
