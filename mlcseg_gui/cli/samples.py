"""mlcseg samples."""

import click

from mlcseg_gui.files.samples import sample_names, sample_purpose


@click.command()
@click.option("-v", "--verbose", is_flag=True, help="Add what each sample shows.")
def command(verbose: bool) -> None:
    """List the samples' names, one a line. A name serves as FILE. All samples are synthetic."""
    width = max(map(len, sample_names()))
    for name in sample_names():
        click.echo(f"{name:<{width}}  {sample_purpose(name)}" if verbose else name)
