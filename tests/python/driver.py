"""A kernel on the loopback address, driven through jupyter_client. Tests wait for messages, never for a time."""

import re
from dataclasses import dataclass
from pathlib import Path

from jupyter_client.manager import KernelManager

ROOT = Path(__file__).resolve().parents[2]
# Only a failing test waits this long.
PATIENCE = 120
FOREVER = 'print("started"); loop { }'


def plain(text):
    return re.sub("\x1b\\[[0-9;]*m", "", text)


@dataclass
class Answer:
    reply: dict
    outputs: list[dict]

    def of(self, *kinds):
        return [output["content"] for output in self.outputs if output["msg_type"] in kinds]

    def stream(self, name="stdout"):
        return plain("".join(stream["text"] for stream in self.of("stream") if stream["name"] == name))

    @property
    def shown(self):
        return [output["data"] for output in self.of("display_data", "execute_result")]

    @property
    def result(self):
        assert self.reply["status"] == "ok", self.reply
        (result,) = self.of("execute_result")
        return result["data"]["text/plain"]

    @property
    def traceback(self):
        (error,) = self.of("error")
        assert self.reply["status"] == "error" and self.reply["traceback"] == error["traceback"]
        return plain("\n".join(error["traceback"]))


class Kernel:
    def __init__(self, **settings):
        self.manager = KernelManager(kernel_name="fancast", **{"ip": "127.0.0.1", **settings})

    def __enter__(self):
        self.manager.start_kernel()
        self.client = self.manager.client()
        self.client.start_channels()
        self.client.wait_for_ready(PATIENCE)
        return self

    def __exit__(self, *_):
        self.client.stop_channels()
        self.manager.shutdown_kernel()

    @property
    def process(self):
        return self.manager.provisioner.process

    def next_for(self, request, receive):
        while True:
            message = receive(timeout=PATIENCE)
            if message["parent_header"].get("msg_id") == request:
                return message

    def reply(self, request):
        return self.next_for(request, self.client.get_shell_msg)["content"]

    def outputs(self, request):
        outputs = []
        while not outputs or outputs[-1]["content"].get("execution_state") != "idle":
            outputs.append(self.next_for(request, self.client.get_iopub_msg))
        return outputs

    def answer(self, request):
        return Answer(self.reply(request), self.outputs(request))

    def run(self, code, **options):
        return self.answer(self.client.execute(code, **options))

    def start(self, code=FOREVER):
        """Returns once the cell has printed something."""
        request = self.client.execute(code)
        while self.next_for(request, self.client.get_iopub_msg)["msg_type"] != "stream":
            pass
        return request

    def send(self, kind, content, channel=None):
        message = self.client.session.msg(kind, content)
        (channel or self.client.shell_channel).send(message)
        return message["msg_id"]

    def control(self, kind, content):
        request = self.send(kind, content, self.client.control_channel)
        return self.next_for(request, self.client.get_control_msg)["content"]
