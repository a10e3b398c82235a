"""`vsupscale convert`: a file or a folder, here or on a cluster."""

from argparse import Namespace

from vsupscale._cli.folders.run import convert_folder
from vsupscale._cli.one_file import convert_file
from vsupscale._cli.report import Failure


def run(options: Namespace) -> None:
    is_folder = options.input.is_dir()
    if options.to and not is_folder:
        raise Failure("--to goes only with a folder as IN; a file's format is OUT's extension")
    if options.cluster is None:
        (convert_folder if is_folder else convert_file)(options)
        return
    from vsupscale._cli.cluster.client import connected

    with connected(options.cluster) as cluster:
        if is_folder:
            convert_folder(options, cluster.convert_files)
        else:
            convert_file(options, cluster.make_pieces)
