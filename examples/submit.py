"""Submits a deck over gRPC, prints its listing, and exits with its return code.

It needs grpcio and protobuf, and message classes made from the contracts:

    # Debian: python3-grpcio python3-protobuf protobuf-compiler libprotobuf-dev
    mkdir -p stubs
    protoc -I proto --python_out=stubs $(find proto -name '*.proto')

    export PYTHONPATH=stubs
    export OPSFRAME_API_KEY=$(opsframe user key create --label example)
    python3 submit.py SECURITY_ADDRESS POWER_ADDRESS hello.jcl

`opsframe status` shows the two addresses.
"""

import os
import sys
import uuid

import grpc
from opsframe.power.v1 import power_pb2, queue_pb2
from opsframe.security.v1 import security_pb2


def rpc(make_call, messages, service, method):
    """What a generated stub does for one method, without needing gRPC's own plugin for protoc."""
    return make_call(
        f"/{messages.DESCRIPTOR.package}.{service}/{method}",
        request_serializer=getattr(messages, f"{method}Request").SerializeToString,
        response_deserializer=getattr(messages, f"{method}Response").FromString,
    )


def main(security_address, power_address, deck_path):
    security = grpc.insecure_channel(security_address)
    login = rpc(security.unary_unary, security_pb2, "SecurityService", "Login")

    power = grpc.insecure_channel(power_address)
    submit = rpc(power.unary_unary, power_pb2, "PowerService", "Submit")
    wait_job = rpc(power.unary_unary, power_pb2, "PowerService", "WaitJob")
    read_output = rpc(power.unary_stream, power_pb2, "PowerService", "ReadOutput")

    token = login(security_pb2.LoginRequest(api_key=os.environ["OPSFRAME_API_KEY"]), timeout=30).token
    signed = [("authorization", f"Bearer {token}")]

    # After a lost answer, send the same request id again: the job is queued once.
    with open(deck_path, "rb") as deck:
        request = power_pb2.SubmitRequest(request_id=str(uuid.uuid4()), deck=deck.read())

    status = 0
    for queued in submit(request, metadata=signed, timeout=30).jobs:
        print(f"queued {queued.name} {queued.number:05}", file=sys.stderr)
        job = wait_job(power_pb2.WaitJobRequest(number=queued.number), metadata=signed).job
        for part in read_output(power_pb2.ReadOutputRequest(number=job.number), metadata=signed):
            sys.stdout.buffer.write(part.data)
        completed = job.outcome == queue_pb2.OUTCOME_COMPLETED
        status = max(status, min(job.max_return_code, 250) if completed else 251)
    return status


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    try:
        sys.exit(main(*sys.argv[1:]))
    except grpc.RpcError as error:
        print(f"{error.code().name}: {error.details()}", file=sys.stderr)
        sys.exit(252)
