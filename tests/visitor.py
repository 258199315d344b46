"""A tab without a browser: it speaks the dashboard's own protocol, for tests and load trials."""

import requests


class Visitor:
    def __init__(self, address, password=None):
        self.address = address
        self.http = requests.Session()
        self.state = None
        self.asked = 0
        self.http.trust_env, self.http.auth = False, password and ("planner", password)
        self.callbacks = self.http.get(f"{address}/_dash-dependencies", timeout=240).json()
        self.regions, self.effects = {}, []

    def follow(self, address):
        """As a click on an address, such as the owner's."""
        self.http.get(address, timeout=240).raise_for_status()
        return self

    def _post(self, source, value):
        callback = next(one for one in self.callbacks if one["inputs"][0]["id"] == source)
        names = [name.split(".") for name in callback["output"].strip(".").split("...")]
        outputs = [{"id": name, "property": part} for name, part in names]
        body = {
            "output": callback["output"],
            "outputs": outputs if len(outputs) > 1 else outputs[0],
            "inputs": [{"id": source, "property": "data", "value": value}],
            "changedPropIds": [f"{source}.data"],
        }
        answer = self.http.post(f"{self.address}/_dash-update-component", json=body, timeout=240)
        answer.raise_for_status()
        return answer

    def do(self, *action):
        self.asked += 1
        request = {"state": self.state, "actions": [[self.asked, *action]]}
        self.regions |= self._post("request", request).json()["response"]
        reply = self.regions["reply"]["data"]
        self.state, self.effects = reply["state"], reply["effects"]
        for effect in self.effects:
            if effect["name"] == "launch":
                self._post(f"launch-{effect['study']}", effect["ticket"])
        return self

    @property
    def errors(self):
        return [effect["text"] for effect in self.effects if effect.get("kind") == "error"]

    @property
    def waiting(self):
        return any(effect["name"] == "job" and effect["ticket"] for effect in self.effects)

    def metric(self, key):
        """A headline figure, or None while there is none."""
        parts = [self.regions["answer"]]
        for part in parts:
            if isinstance(part, dict) and part.get("id") == f"metric-{key}":
                return float(part["children"].replace(",", ""))
            parts += (
                part.values() if isinstance(part, dict) else part if isinstance(part, list) else []
            )
        return None
