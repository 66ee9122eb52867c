"""A NumPy client for Beamformer, to copy. Needs grpcio, protobuf and numpy, and the contract's messages:

    protoc --proto_path=protos --python_out=tests/clients/python beamformer/v1/beamformer.proto
    python3 tests/clients/python/beamformer_client.py 127.0.0.1:50051
"""

import sys

import grpc
import numpy as np

from beamformer.v1 import beamformer_pb2 as pb

SERVICE = "/beamformer.v1.PrecodingService/"


def pack(matrix):
    """A 2-D array of any numeric type and memory order as a ComplexMatrix, in single precision."""
    matrix = np.asarray(matrix, dtype="<c8")
    if matrix.ndim != 2:
        raise ValueError(f"matrix: found shape {matrix.shape}; expected two dimensions")
    return pb.ComplexMatrix(rows=matrix.shape[0], columns=matrix.shape[1], data=matrix.tobytes())


def unpack(matrix):
    """A ComplexMatrix in any encoding as a complex array."""
    if matrix.values:
        parts = np.array(matrix.values)
    elif matrix.encoding == pb.ENCODING_INT16:
        parts = np.frombuffer(matrix.data, "<i2") * matrix.scale
    else:
        parts = np.frombuffer(matrix.data, "<f8" if matrix.encoding == pb.ENCODING_COMPLEX128 else "<f4")
    return parts.astype(float).view(complex).reshape(matrix.rows, matrix.columns)


def frame(channel, **fields):
    """A Frame from a users x antennas array, or a stack of them with one for each subband, and its other fields."""
    subbands = channel if np.ndim(channel) == 3 else [channel]
    return pb.Frame(channels=[pack(subband) for subband in subbands], **fields)


def weights(result):
    """A result's weights as subbands x antennas x beams. Raises ValueError if the server refused the frame."""
    if result.HasField("error"):
        raise ValueError(f"frame {result.frame_id}: {result.error.message}")
    return np.stack([unpack(precoder.weights) for precoder in result.precoders])


def connect(target):
    """A cleartext channel to host:port or unix:///path, without gRPC's 4 MiB limit on results."""
    return grpc.insecure_channel(target, options=[("grpc.max_receive_message_length", -1)])


class Client:
    """solve(frame) gives one result. stream(iterator of frames) gives an iterator of results, and starts warm."""

    def __init__(self, channel):
        codec = {"request_serializer": pb.Frame.SerializeToString, "response_deserializer": pb.FrameResult.FromString}
        self.solve = channel.unary_unary(SERVICE + "Solve", **codec)
        self.stream = channel.stream_stream(SERVICE + "StreamFrames", **codec)


def fading(users, antennas, count, correlation=0.99):
    """Rayleigh channels, each correlated with the one before."""
    random = np.random.default_rng(1)

    def draw():
        return random.normal(scale=np.sqrt(0.5), size=(users, 2 * antennas)).view(complex)

    channel = draw()
    for _ in range(count):
        yield channel
        channel = correlation * channel + np.sqrt(1 - correlation**2) * draw()


def main(target="127.0.0.1:50051"):
    """Tracks two multicast groups of four users at 10 dB."""
    frames = (
        frame(channel, frame_id=index, groups=[0] * 4 + [1] * 4, min_power={"sinr_targets_db": [10]})
        for index, channel in enumerate(fading(users=8, antennas=32, count=10))
    )
    with connect(target) as connection:
        for result in Client(connection).stream(frames, timeout=60):
            power = np.sum(np.abs(weights(result)) ** 2)
            status = pb.Status.Name(result.precoders[0].status)
            print(f"frame {result.frame_id}: {status}, power {power:.3f}, {result.timing.solve_us:.0f} us")


if __name__ == "__main__":
    main(*sys.argv[1:])
