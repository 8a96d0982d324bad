"""Give a running block two tasks, cancel the second, and wait for the first.

Start `crane-twin sim --speed 50` in another terminal first.
"""

from crane_twin import Client

with Client() as client:
    for status in (
        client.submit("import-1", origin="Entrance", destination=12),
        client.submit("import-2", origin="Entrance", destination=13, after=["import-1"]),
    ):
        print(status.id, status.reason if status.refused else f"goes to {status.crane}")
    print("import-2", client.cancel("import-2").state.name)
    print("import-1", client.wait("import-1").state.name)
