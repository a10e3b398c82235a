"""`vsupscale convert`: a file or a folder, here or on a cluster."""

from vsupscale._cli.options import Options
from vsupscale._cli.runners.file import convert_file
from vsupscale._cli.runners.folders.run import convert_folder, is_folder_job
from vsupscale._cli.runners.leftovers import remove_leftovers
from vsupscale._cli.system.output_file import STANDARD_OUTPUT
from vsupscale._cli.system.report import Failure


def run(options: Options) -> None:
    is_folder = is_folder_job(options)
    if options.to and not is_folder:
        raise Failure("--to goes only with a folder as IN; a file's format is OUT's extension")
    if not is_folder and options.output != STANDARD_OUTPUT:
        remove_leftovers([options.output])
    if options.cluster is None:
        (convert_folder if is_folder else convert_file)(options)
        return
    from vsupscale._cli.runners.cluster.client import connected

    with connected(options.cluster) as cluster:
        if is_folder:
            convert_folder(options, cluster.convert_files)
        else:
            convert_file(options, cluster.make_pieces)
